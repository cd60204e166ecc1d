version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  # The health protocol's names are the standard's.
  ignore:
    - grpc
breaking:
  use:
    - FILE
