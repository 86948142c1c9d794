"""One module a part of the site, each with a `router`. A route says who may use it by the type of its `visit`."""
