// The server may be under a sub-path that it does not know of.
const base = new URL(".", location.href).href;

fetch("openapi.json")
  .then((response) => response.json())
  .then((spec) =>
    SwaggerUIBundle({
      spec: { ...spec, servers: [{ url: base.slice(0, -1) }] },
      dom_id: "#api",
      validatorUrl: null,
      defaultModelsExpandDepth: -1,
    }),
  );
