# `dvc repro` runs the same stage functions as `shopwright run`, and leaves their results in
# stages/. It issues no plan and tracks nothing. DVC sees only files: add --force after an upgrade,
# and where a source is a database or the start is `now` or `today`.
stages:
  ingest:
    cmd: shopwright stage ingest
    deps: [params, data]
    outs: [stages/ingest]
  learn:
    cmd: shopwright stage learn
    deps: [params, stages/ingest]
    outs: [stages/learn]
  optimise:
    cmd: shopwright stage optimise
    deps: [params, stages/learn/model]
    outs: [stages/optimise]
  evaluate:
    cmd: shopwright stage evaluate
    deps: [stages/learn/model, stages/optimise]
    metrics:
      - stages/evaluate/summary.json:
          cache: false
  report:
    cmd: shopwright stage report
    deps: [params, stages/learn, stages/optimise, stages/evaluate/summary.json]
    outs: [stages/report]
