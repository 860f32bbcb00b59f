// The server may be under a sub-path that it does not know of.
const base = new URL(".", location.href).href;

function underBase(request) {
  if (!request.loadSpec) request.url = base + request.url.slice(location.origin.length + 1);
  return request;
}

SwaggerUIBundle({
  url: base + "openapi.json",
  dom_id: "#api",
  requestInterceptor: underBase,
  validatorUrl: null,
  defaultModelsExpandDepth: -1,
});
