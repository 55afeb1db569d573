site_name: Varioport
theme: readthedocs
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - install.md
  - Pilot's guide:
      - guide/index.md
      - guide/airspace.md
      - guide/current.md
      - guide/flights.md
      - guide/task.md
      - guide/sync.md
      - guide/desk.md
  - Reference:
      - results.md
      - page.md
      - command-line.md
      - filters.md
      - airspace.md
      - editions.md
      - coverage.md
      - terrain.md
      - downloads.md
      - flights.md
      - infringements.md
      - waypoints.md
      - tasks.md
      - sync.md
      - instruments.md
      - drives.md
      - flarm.md
      - desk.md
      - formats.md
      - pictures.md
      - codes.md
  - For developers:
      - python.md
      - plugins.md
      - architecture.md
      - development/simulators.md
      - development/protocols.md
      - development/fitting.md
      - development/page.md
      - performance.md
  - API reference:
      - api/index.md
      - api/varioport.md
      - api/borders.md
      - api/downloads.md
      - api/editing.md
      - api/findings.md
      - api/flags.md
      - api/instrument.md
      - api/model.md
      - api/plugin.md
      - api/terrain.md
      - api/testing.md
      - api/toolkit.md
      - api/translations.md
