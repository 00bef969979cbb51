// Starts Swagger UI on this service's definition.

import { address, apiKey, pageHeaders } from "./api.js";

const swagger = SwaggerUIBundle({
  domNode: document.querySelector("main"),
  url: address("openapi.json"),
  deepLinking: true,
  validatorUrl: null,
  defaultModelsExpandDepth: 0,
  showExtensions: true,
  // Whoever gives no key or password here works in their session. Cookies without the page's headers would let the
  // browser answer a refusal with a password box of its own.
  requestInterceptor: (request) =>
    request.headers.Authorization
      ? Object.assign(request, { credentials: "omit" })
      : Object.assign(request, { headers: { ...pageHeaders(), ...request.headers } }),
  onComplete: () => apiKey.get() && swagger.preauthorizeApiKey("bearer", apiKey.get()),
});
