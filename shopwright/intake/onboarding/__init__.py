"""From a plant's own files to a draft of `sources.yaml`, for `init --from` and the Data page.

| step | modules |
|---|---|
| read the files | `sheet_samples`, `exports`, `profiles` (cells), `headings` (words and units) |
| match columns | `column_matches`, corrected by `row_patterns`; `derived_columns`, `cell_formats` |
| choose tables | `table_scores`, `table_choice`, `reshaping`, `operation_lists`, `order_routings` |
| settle them together | `guesser`, which runs all of this, and `cross_references` |
| find more rules | `order_details`, `work_centres`, `operator_links`, `work_under_way` |
| find material | `material_tables` |
| ask the planner | `questions` |
| raise doubts | `caveats` for what is left over, `data_checks` for what does not add up |
| write and try | `sources_file`, `yaml_edits`, `trial` |

A new column of a table needs a role in `templates/roles.yaml`, and its words in `words.yaml`.
"""
