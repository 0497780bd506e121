# Untested: no container runtime was at hand.
FROM python:3.11-slim
ARG EXTRAS=cluster
# The font is for subtitles that are burned in.
RUN apt-get update && apt-get install -y --no-install-recommends fontconfig fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/*
RUN --mount=type=bind,target=/source,rw pip install --no-cache-dir -c /source/constraints.txt "/source[$EXTRAS]"
RUN useradd --create-home --uid 1000 cain && install -d -o cain /data
USER cain
ENV CAIN_HOME=/data/home CAIN_MODELS=/data/models
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["cain"]
CMD ["serve", "--host", "0.0.0.0"]
