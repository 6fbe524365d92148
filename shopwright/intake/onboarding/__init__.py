"""From a plant's own files to a draft of `sources.yaml`, for `init --from` and the Data page.

`exports` reads the files, `guessing` says which table each is, `sources_file` writes that down,
and `trial` reads the plant as a run would. The words that it knows are in `templates/`.
"""
