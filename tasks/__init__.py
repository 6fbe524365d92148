"""The stages of the pipeline as Prefect tasks, and the only callers of DVC and MLflow.

Prefect reports usage as soon as it is imported, so this package first sets what the user has not.
"""

import logging
import os

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "DVC_NO_ANALYTICS": "1",
    "DVC_STUDIO_OFFLINE": "true",
    "ITERATIVE_DO_NOT_TRACK": "1",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
}
QUIET_AND_PROMPT = {
    # Left alone, MLflow retries a dead server for minutes, and both print tracebacks.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
}

for _name, _value in (NO_TELEMETRY | QUIET_AND_PROMPT).items():
    os.environ.setdefault(_name, _value)

# Prefect takes over the root logger, and is silenced above. Our own warnings still reach stderr.
logging.getLogger("shopwright").addHandler(logging.lastResort or logging.StreamHandler())
