"""The desk: a web application over what the commands do."""
