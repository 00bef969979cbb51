// Starts Swagger UI on this service's definition.

import { address, apiKey } from "./api.js";

const swagger = SwaggerUIBundle({
  domNode: document.querySelector("main"),
  url: address("openapi.json"),
  deepLinking: true,
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  showExtensions: true,
  // With credentials, the browser would answer a refusal with a password box of its own.
  requestInterceptor: (request) => Object.assign(request, { credentials: "omit" }),
  onComplete: () => apiKey.get() && swagger.preauthorizeApiKey("bearer", apiKey.get()),
});
