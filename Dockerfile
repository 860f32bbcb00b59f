FROM python:3.13-slim AS build
COPY . /source
RUN python -m venv /opt/crowdsift && /opt/crowdsift/bin/pip install --no-cache-dir /source

FROM python:3.13-slim
COPY --from=build /opt/crowdsift /opt/crowdsift
RUN useradd --create-home --uid 10001 crowdsift
USER crowdsift
WORKDIR /home/crowdsift
ENV PATH=/opt/crowdsift/bin:$PATH
EXPOSE 8000
CMD ["crowdsift", "serve", "--host", "0.0.0.0"]
