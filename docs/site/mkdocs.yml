site_name: ipmkit
site_description: An interior-point solver whose linear algebra can be chosen, replaced and measured
docs_dir: ..
site_dir: ../../build/manual
exclude_docs: /site/
use_directory_urls: false  # so that the pages also open straight from the disk

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # fetch nothing
  features: [content.code.copy, navigation.footer, navigation.sections, toc.integrate]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

hooks: [source_links.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../..]
          options:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 88
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start: [index.md, tutorial.md]
  - Solving: [problem-classes.md, results.md, interfaces.md, server.md]
  - Inside:
      - method.md
      - Derivation: derivation.md
      - algorithms.md
      - linear-algebra.md
      - architecture.md
      - plugins.md
  - Measuring: [tools.md, performance.md]
  - Reference: [reference.md, options.md, command-line.md, formats.md]
