"""The web application. Its routes parse, call `workflow` and fill a template of `templates/web`."""
