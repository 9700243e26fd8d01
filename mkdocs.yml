site_name: dipwise
site_description: Fractures and bedding from borehole image logs, as true dips with uncertainties
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the internet
  navigation_depth: 2
use_directory_urls: false  # so that the site also works when it is opened from a folder
extra_css: [site.css]

# With --strict, a page that is not listed below or a link that leads nowhere fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial:
      - Installing: install.md
      - From a log to a report: tutorial.md
  - How-to:
      - Working with your own log: job.md
      - Reviewing picks: review.md
      - Classing picks: classes.md
      - Structural analysis: analysis.md
      - The direction of stress: stress.md
      - A whole field: batch.md
      - A model of your own: own-wells.md
      - Orienting core: core.md
      - Filling and interpolating: interpolation.md
  - Reference:
      - Glossary: glossary.md
      - Commands: usage.md
      - Logs and other files: formats.md
      - Tables of picks: picks.md
      - Conventions: conventions.md
      - Training: training.md
      - Python API: api.md
  - Method:
      - How picks are made: methods.md
      - The shipped model: model-card.md
      - Benchmarks: benchmarks.md
      - A map of the code: architecture.md
