# Build with `make book` or `qcd build`: they also compute the generated pieces of the pages.
title: Multi-chart quickest change detection
copyright: "2026"

# The authors and the addresses come from CITATION.cff.
repository:
  branch: main  # which the Binder and Colab buttons open

only_build_toc_files: true
exclude_patterns: [.venv, _downloadable, _extra, book/_generated, book/_static]

execute:
  execute_notebooks: "off"  # papermill has run them
  stderr_output: show

parse:
  myst_enable_extensions: [amsmath, attrs_inline, colon_fence, deflist, dollarmath, substitution]

latex:
  use_jupyterbook_latex: false

html:
  extra_footer: >-
    An independent companion to a paper by Geng, Bayraktar and Lai, and not their work.
    MIT licence.

sphinx:
  recursive_update: true
  config:
    # The whole list, to leave out Thebe and the comment services, which call other sites.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - qcd.companion.publishing.api_index
      - qcd.companion.publishing.citations
      - qcd.companion.publishing.equations
      - qcd.companion.publishing.extension
      - qcd.companion.publishing.in_page.extension
      - qcd.companion.publishing.listings
      - qcd.companion.publishing.pdf.link
      - qcd.companion.publishing.redirects
      - qcd.companion.publishing.search
    bibtex_bibfiles: [book/references.bib]
    language: en
    html_static_path: [book/_static]
    html_extra_path: [_extra]
    html_js_files: [book.js, equations.js, print.js]
    html_favicon: book/_static/favicon.svg
    html_show_copyright: false
    html_context: {default_mode: auto}
    html_theme_options:
      article_header_end: [code-switch.html, article-header-buttons.html]
      navbar_persistent: []  # otherwise there are two search boxes, and the phone menu stays shut
      search_bar_text: Search
      use_fullscreen_button: false
    mathjax_path: mathjax/tex-chtml-full.js
    mathjax3_config:
      options: {enableMenu: false}  # it fetches speech rules from another site
    myst_dmath_double_inline: true
    nb_render_markdown_format: myst
    proof_title_format: "%t"
    html_domain_indices: false
    html_use_index: false
    togglebutton_hint: Show
    togglebutton_hint_hide: Hide
    copybutton_prompt_text: '>>> |\.\.\. |\$ '
    copybutton_prompt_is_regexp: true
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    default_role: literal
    napoleon_use_rtype: false
    python_maximum_signature_line_length: 88
    toc_object_entries_show_parents: hide
