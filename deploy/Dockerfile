# UNTESTED: no Docker engine has built this. The tests check only its files, command and probe.
#
#   docker build -f deploy/Dockerfile -t shopwright .
#   docker run --init -p 127.0.0.1:8000:8000 -e SHOPWRIGHT_PLANNER_TOKEN \
#       --user "$(id -u):$(id -g)" -v "$PWD/plant:/plant" shopwright

FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml uv.lock README.md ./
COPY shopwright shopwright
COPY examples examples
COPY flows flows
COPY tasks tasks
ENV UV_PROJECT_ENVIRONMENT=/opt/shopwright UV_PYTHON_DOWNLOADS=never
RUN pip install --no-cache-dir uv==0.14.0 && uv sync --locked --no-dev --no-editable --no-cache

FROM python:3.11-slim
COPY --from=build /opt/shopwright /opt/shopwright
RUN useradd --uid 10001 shopwright && install -d -o shopwright /plant
# Only /plant and /tmp are written to, whichever user runs it. DVC asks for that user's name.
ENV PATH=/opt/shopwright/bin:$PATH HOME=/tmp USER=shopwright NUMBA_CACHE_DIR=/tmp/numba
USER 10001
WORKDIR /plant
EXPOSE 8000
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/api/v1/health', timeout=5)"]
ENTRYPOINT ["shopwright"]
CMD ["serve", "/plant", "--host", "0.0.0.0", "--port", "8000"]
