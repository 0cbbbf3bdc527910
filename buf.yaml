version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
  except:
    # The API is one file, which users copy by itself.
    - PACKAGE_DIRECTORY_MATCH
