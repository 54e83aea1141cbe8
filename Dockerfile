FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/otolith && /opt/otolith/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home otolith && install -d -o otolith /data /cache /backups
COPY --from=build /opt/otolith /opt/otolith
ENV PATH=/opt/otolith/bin:$PATH OTOLITH_DATA_DIR=/data OTOLITH_CACHE_DIR=/cache
USER otolith
WORKDIR /home/otolith
EXPOSE 8000
CMD ["otolith", "serve", "--host", "0.0.0.0", "--port", "8000"]
