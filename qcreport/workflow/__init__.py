"""The only layer that ties the steps together. The command line and the web application call only this."""
