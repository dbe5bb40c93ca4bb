# ogen generates a server too by default, and refuses to for an event stream.
generator:
  features:
    disable: [paths/server]
