FROM python:3.11-slim

# Fonts for PDF reports in Chinese, Japanese, Korean, and (noto-core) Arabic, Hebrew and other scripts.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-cjk fonts-noto-core \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 kite \
    && install -d -o kite -m 700 /data

COPY requirements.lock /source/
RUN pip install --no-cache-dir --requirement /source/requirements.lock
COPY pyproject.toml README.md /source/
COPY fmea_site /source/fmea_site
COPY risk /source/risk
COPY scoring /source/scoring
COPY static /source/static
COPY templates /source/templates
RUN pip install --no-cache-dir --no-deps /source && rm -rf /source

USER kite
WORKDIR /data
ENV FMEA_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["fmea", "serve", "--host", "0.0.0.0"]
