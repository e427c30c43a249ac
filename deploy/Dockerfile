# From the repository's root: docker build -f deploy/Dockerfile -t verdure .
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
# GDAL's tools read HDF4, HDF5, NetCDF, JPEG 2000, ENVI and VRT.
# Versions are not pinned, since Debian keeps only the newest version of a package.
# hadolint ignore=DL3008
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates gdal-bin tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /data
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY proto /app/proto
COPY LICENSE /app/
RUN chmod +x /app/dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/verdure
ENV NODE_ENV=production
USER 1000:1000
WORKDIR /data
EXPOSE 8080 50051
ENTRYPOINT ["tini", "--", "verdure"]
CMD ["serve"]
