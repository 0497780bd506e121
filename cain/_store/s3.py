"""Blobs in an S3-compatible store. A key's bytes never change, so a node's copy is never stale."""

import hashlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import boto3
from boto3.exceptions import Boto3Error
from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from cain._errors import Unavailable
from cain._store.blobs import Spans
from cain._store.copies import Copies
from cain._store.workspace import Workspace

_PART = 16 * 2**20  # of a multipart upload
_GAP = 2**17  # bytes that are cheaper to read than to skip with another request
_PAGE = 1000


class S3Blobs:
    def __init__(self, address: str, copies: Copies, workspace: Workspace) -> None:
        self._bucket, _, prefix = address.removeprefix("s3://").strip("/").partition("/")
        self._prefix, self._copies, self._workspace = prefix and f"{prefix}/", copies, workspace
        config = Config(
            connect_timeout=3,
            read_timeout=20,
            retries={"mode": "standard", "total_max_attempts": 2},
            max_pool_connections=64,
            request_checksum_calculation="when_required",  # many compatible stores refuse the newer checksums
            response_checksum_validation="when_required",
        )
        with _translated():
            self._client = boto3.Session().client("s3", config=config)

    def put(self, key: str, file: Path, durable: bool = True) -> None:
        with _translated():
            if file.stat().st_size > _PART:
                parts = TransferConfig(_PART, multipart_chunksize=_PART, max_concurrency=4)
                self._client.upload_file(str(file), self._bucket, self._prefix + key, Config=parts)
            else:
                with file.open("rb") as body:
                    self._client.put_object(Bucket=self._bucket, Key=self._prefix + key, Body=body)
        self._copies.add(key, file)

    def local(self, key: str) -> Path | None:
        if path := self._copies.find(key):
            return path
        with (
            self._workspace.lock(hashlib.sha256(f"copy {key}".encode()).hexdigest()),
            self._workspace.folder() as folder,
        ):
            if path := self._copies.find(key):
                return path
            (file := folder / "copy").touch()
            return self._copies.add(key, file) if self._read(key, file) else None

    def partial(self, key: str, spans: Spans, scratch: Path) -> Path | None:
        if path := self._copies.find(key):
            return path
        joined: list[tuple[int, int]] = []
        for start, length in sorted(span for span in spans if span[1]):
            near = joined and start <= joined[-1][1] + _GAP
            first, end = joined.pop() if near else (start, 0)
            joined.append((first, max(end, start + length)))
        scratch.touch()
        with ThreadPoolExecutor(8) as pool:
            return scratch if all(pool.map(lambda span: self._read(key, scratch, *span), joined)) else None

    def _read(self, key: str, target: Path, start: int = 0, end: int | None = None) -> bool:
        wanted = {"Range": f"bytes={start}-{end - 1}"} if end else {}
        with _translated(), target.open("r+b") as file:
            try:
                answer = self._client.get_object(Bucket=self._bucket, Key=self._prefix + key, **wanted)
            except self._client.exceptions.NoSuchKey:
                return False
            file.seek(start)
            file.writelines(answer["Body"].iter_chunks(2**20))
        return True

    def delete(self, prefix: str) -> None:
        keys = (key for key, _ in self._listed(prefix) if key == prefix or key.startswith(f"{prefix}/"))
        while some := list(islice(keys, _PAGE)):
            with _translated(), ThreadPoolExecutor(8) as pool:  # stores disagree on the checksum of a bulk delete
                list(
                    pool.map(lambda key: self._client.delete_object(Bucket=self._bucket, Key=self._prefix + key), some)
                )
            for key in some:
                self._copies.remove(key)

    def keys(self, prefix: str) -> Iterator[tuple[str, float]]:
        return self._listed(prefix and f"{prefix}/")

    def _listed(self, start: str) -> Iterator[tuple[str, float]]:
        with _translated():
            pages = self._client.get_paginator("list_objects_v2").paginate(
                Bucket=self._bucket, Prefix=self._prefix + start, PaginationConfig={"PageSize": _PAGE}
            )
            for entry in (entry for page in pages for entry in page.get("Contents", ())):
                yield entry["Key"].removeprefix(self._prefix), entry["LastModified"].timestamp()

    def check(self) -> None:
        with _translated():
            self._client.list_objects_v2(Bucket=self._bucket, Prefix=self._prefix, MaxKeys=1)


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except (BotoCoreError, Boto3Error, ClientError) as error:
        raise Unavailable(f"the store cannot be used: {error}") from None
