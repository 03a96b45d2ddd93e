const place = document.getElementById("reference");
// With no validatorUrl, the page asks no other host.
SwaggerUIBundle({ domNode: place, url: place.dataset.schema, validatorUrl: null, docExpansion: "none", filter: true });
