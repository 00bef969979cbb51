FROM python:3.13-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/transecta && /opt/transecta/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.13-slim
# rasterio's wheel loads the system's libexpat, which the slim image lacks.
RUN apt-get update && apt-get install -y --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 transecta \
    && install -d -o transecta /var/lib/transecta /var/cache/transecta
COPY --from=build /opt/transecta /opt/transecta
ENV PATH=/opt/transecta/bin:$PATH \
    TRANSECTA_DATA_DIR=/var/lib/transecta \
    NUMBA_CACHE_DIR=/var/cache/transecta
USER transecta
RUN transecta compile
EXPOSE 8000
ENTRYPOINT ["transecta"]
CMD ["serve", "--host", "0.0.0.0"]
