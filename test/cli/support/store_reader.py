"""A reader of stores that follows docs/store-format.md and shares no code with the library.

It holds the whole graph in memory, and stops with an AssertionError on a store that is not as
specified. As a program it prints a store's edges:  python3 store_reader.py STORE
"""
import ctypes
import ctypes.util
import io
import json
import pathlib
import re
import struct
import sys

ZSTD = ctypes.CDLL(ctypes.util.find_library("zstd"))
XXHASH = ctypes.CDLL(ctypes.util.find_library("xxhash"))
ZSTD.ZSTD_decompress.restype = ctypes.c_ssize_t
XXHASH.XXH3_64bits.restype = ctypes.c_uint64

# The first token, the extra bytes and the least number of each class.
TOKEN_CLASSES = [(255, 4, 0), (252, 3, 1859712), (224, 2, 24704), (128, 1, 128), (0, 0, 0)]
RULE_KINDS = ["constant", "product", "inverse-chance", "inverse-parts"]


def checksum(data):
    return XXHASH.XXH3_64bits(data, ctypes.c_size_t(len(data)))


def mix(x):
    x %= 2**64
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9 % 2**64
    x = (x ^ x >> 27) * 0x94d049bb133111eb % 2**64
    return x ^ x >> 31


def bits(real):
    return int.from_bytes(struct.pack("<d", real), "little")


def unzigzag(z):
    return -(z + 1) // 2 if z % 2 else z // 2


def rounded(real, digits):
    if real == 0:
        return real
    places = digits - 1 - int(f"{real:.17e}".split("e")[1])
    if not -22 <= places <= 22:
        return real
    if places < 0:
        return round(real / 10.0**-places) * 10.0**-places
    return round(real * 10.0**places) / 10.0**places


def sealed(body):
    """A manifest's bytes, from those before its checksum."""
    return body + b' "checksum": "%016x"\n}\n' % checksum(body)


class Block(io.BytesIO):
    def length(self):
        byte = self.read(1)[0]
        return byte if byte < 128 else byte - 128 + 128 * self.length()

    def stream(self, most):
        size, packed = divmod(self.length(), 2)
        stored = self.read(size)
        if not packed:
            return stored
        content = ctypes.create_string_buffer(most)
        size = ZSTD.ZSTD_decompress(content, ctypes.c_size_t(most), stored, ctypes.c_size_t(size))
        assert size > len(stored)
        return content.raw[:size]

    def numbers(self, count):
        tokens, extras = self.stream(count), io.BytesIO(self.stream(4 * count))
        numbers = []
        for token in tokens:
            first, size, least = next(row for row in TOKEN_CLASSES if row[0] <= token)
            extra = int.from_bytes(extras.read(size), "little")
            numbers.append(least + (token - first) * 256**size + extra)
        assert len(numbers) == count and not extras.read()
        return numbers

    def signed(self, count):
        return [unzigzag(z) for z in self.numbers(count)]

    def reals(self, count):
        form = self.read(1)[0]
        if form == 0:
            return [float(number) for number in self.signed(count)]
        if form == 3:
            return self.decimals(count)
        if form == 4:
            listed, floats = divmod(self.length(), 2)
            values = self.planes(listed, floats)
            return [values[place] for place in self.stream(count)]
        return self.planes(count, {1: True, 2: False}[form])

    def planes(self, count, floats):
        size, code = (4, "<f") if floats else (8, "<d")
        planes = [self.stream(count) for _ in range(size)]
        return [struct.unpack(code, bytes(real))[0] for real in zip(*planes)]

    def decimals(self, count):
        header = self.read(1)[0]
        codes = self.numbers(count)
        if header & 2:
            codes = [low + (high << 32) for low, high in zip(codes, self.numbers(count))]
        reals = [(unzigzag(code) if header & 1 else code) / 10.0**(header >> 2) for code in codes]
        if exceptions := self.length():
            place = -1
            for gap, real in zip(self.numbers(exceptions), self.planes(exceptions, False)):
                place += gap + 1
                reals[place] = real
        return reals

    def edges(self, count, first_key, weighted):
        """Each is (source, target, weight or None, own factor)."""
        flags, rows = self.read(1)[0], self.length()
        assert flags < 8 and flags & 1 == weighted
        heads = zip(self.numbers(rows), self.numbers(rows), self.signed(rows))
        target_gaps = iter(self.numbers(count - rows))
        source, first = (first_key >> 32) - 1, first_key >> 32
        pairs = []
        for gap, further, step in heads:
            source += gap + 1
            first = ((first if flags & 4 else source) + step) % 2**32
            pairs.append((source, first))
            for _ in range(further):
                pairs.append((source, pairs[-1][1] + next(target_gaps) + 1))
        weights = self.reals(count) if flags & 1 else [None] * count
        factors = self.reals(count) if flags & 2 else [1.0] * count
        return [(*pair, weight, factor) for pair, weight, factor in zip(pairs, weights, factors)]

    def ids(self, count, named):
        pairs = zip(self.numbers(count), self.numbers(count))
        text = io.BytesIO(self.stream(257 * 1024) if named else b"")
        ids = [b"" if named else -1]
        for high, low in pairs:
            before = ids[-1]
            ids.append(before[:high] + text.read(low) if named else before + 1 + (high << 32 | low))
        return ids[1:]


def item_digest(position, item):
    if isinstance(item, tuple):
        source, target, weight, factor = item
        digest = mix(source << 32 | target)
        digest = digest if weight is None else mix(digest ^ bits(weight))
        return digest if factor == 1 else mix(digest + bits(factor))
    return mix(mix(position + 1) ^ {int: int, bytes: checksum, float: bits}[type(item)](item))


def digest_of(items):
    """Sparse values are a dictionary of those that are not zero."""
    pairs = items.items() if isinstance(items, dict) else enumerate(items)
    return sum(item_digest(*item) for item in pairs) % 2**64


def blocks_of(path, shard):
    data = path.read_bytes()
    blocks, magic = struct.unpack("<Q8s", data[-16:])
    index = data[-16 - 32 * blocks:-16]
    assert magic == b"SLIMBLK1" and len(data) == shard["bytes"] and not path.is_symlink()
    assert checksum(index) == int(shard["checksum"], 16)
    rest = io.BytesIO(data)
    for first, last, count, size, expected in struct.iter_unpack("<QQIIQ", index):
        block = rest.read(size)
        assert checksum(block) == expected
        yield Block(block), first, last, count


class Store:
    def __init__(self, folder):
        self.folder = pathlib.Path(folder)
        text = (self.folder / "manifest.json").read_bytes()
        self.manifest = json.loads(text)
        assert self.manifest["format"] == "slim-store" and self.manifest["version"] in (1, 2)
        assert text == sealed(text[:-34])
        self.tables = {name: self.read_table(name) for name in self.manifest["tables"]}
        self.ids = self.ids_in("ids", self.manifest["ids"], self.manifest["vertices"])
        self.edges = self.expanded() if "summary" in self.manifest else self.table("edges")
        assert len(self.edges) == self.manifest["edges"]
        assert self.digest() == int(self.manifest["digest"], 16)

    def table(self, name):
        return self.tables.get(name, [])

    def ids_in(self, name, description, count):
        if description["kind"] != "range":
            return self.table(name)
        return range(description["first"], description["first"] + count)

    def read_table(self, name):
        assert re.fullmatch("[a-z0-9-]+", name)
        table, items = self.manifest["tables"][name], []
        if table["kind"] == "sparse-values":
            return self.read_sparse(name, *table["shards"])
        for shard in table["shards"]:
            start = len(items)
            path = self.folder / f"{name}-{shard['number']:05}.blocks"
            for block, first, last, count in blocks_of(path, shard):
                if table["kind"] == "edges":
                    items += block.edges(count, first, table["weighted"])
                    assert items[-1][:2] == divmod(last, 2**32)
                    assert items[-1][0] // table["width"] == shard["number"]
                else:
                    assert (first, last) == (len(items), len(items) + count - 1)
                    owner = self.manifest["merged"] if name == "merged-ids" else self.manifest
                    items += (block.reals(count) if table["kind"] == "values" else
                              block.ids(count, owner["ids"]["kind"] == "names"))
                assert not block.read()
            assert len(items) - start == shard["count"]
            assert digest_of(items[start:]) == int(shard["digest"], 16)
        return items

    def read_sparse(self, name, shard):
        values = {}
        for block, first, last, count in blocks_of(self.folder / f"{name}-00000.blocks", shard):
            values.update(zip(range(first, last + 1), block.reals(count), strict=True))
            assert not block.read()
        assert len(values) == shard["count"]
        values = {vertex: value for vertex, value in values.items() if value != 0}
        assert digest_of(values) == int(shard["digest"], 16)
        return values

    def value(self, name, vertex):
        table = self.tables[name]
        return table.get(vertex, 0.0) if isinstance(table, dict) else table[vertex]

    def expanded(self):
        members = {}
        for vertex, below in enumerate(self.table("supervertices")):
            members.setdefault(vertex - int(below), []).append(vertex)
        covered = {(min(u, v), max(u, v), None, 1.0) for a, b, _, _ in self.table("superedges")
                   for u in members[a] for v in members[b] if u != v}
        return sorted(covered - set(self.table("removals")) | set(self.table("additions")))

    def merged(self):
        """From each id that was merged away to the id that it is now part of."""
        merged = self.manifest["merged"]
        return {gone: self.ids[int(host)] for gone, host in zip(
            self.ids_in("merged-ids", merged["ids"], merged["count"]), self.table("merged-into"))}

    def digest(self):
        manifest, ids, loops = self.manifest, self.manifest["ids"], self.table("loops")
        parts = [manifest["vertices"], manifest["directed"],
                 ["none", "lengths", "strengths"].index(manifest["weights"]),
                 ["range", "numbers", "names"].index(ids["kind"]), ids.get("first", 0),
                 digest_of(self.table("ids")), len(self.edges), digest_of(self.edges),
                 len(loops), digest_of(loops)]
        for rule in manifest["factors"]:
            parts += [RULE_KINDS.index(rule["kind"]),
                      bits(rule["scale"]),
                      *(digest_of(self.table(rule.get(end))) for end in ("source", "target"))]
            if "gain" in rule:
                parts.append(digest_of(self.table(rule["gain"])))
            if "digits" in rule or "joined" in rule:
                parts += [rule.get("digits", 0), rule.get("joined", False)]
        digest = 0
        for part in parts:
            digest = (mix(digest + part) + 1) % 2**64
        return digest

    def rule_factor(self, rule, source, target, strength):
        if rule["kind"] == "constant":
            return rule["scale"]
        a, b = self.value(rule["source"], source), self.value(rule["target"], target)
        if rule["kind"] == "product":
            return rule["scale"] * (a * b)
        above, below = min(a, b), rule["scale"] * abs(strength)
        if rule["kind"] == "inverse-parts":
            gain = self.value(rule["gain"], source) if "gain" in rule else 1
            above, below = a * b, below * (b + gain * a)
        return max(1, above / below) if below > 0 else 1

    def factor(self, source, target, weight, own):
        strength = weight if self.manifest["weights"] == "strengths" else 1
        factor, joined, first = 1.0, 1.0, True
        for rule in self.manifest["factors"] if source != target else []:
            joined *= self.rule_factor(rule, source, target, factor * joined * strength)
            if rule.get("joined"):
                continue
            if "digits" in rule:
                joined = rounded(joined, rule["digits"])
            factor *= joined
            if "digits" in rule and joined != 1 and not first:
                factor = rounded(factor, 12)
            joined, first = 1.0, False
        return factor * own

    def rows(self):
        """The edges and self-loops in order, as (id, id, weight times factor)."""
        tidy = any("digits" in rule for rule in self.manifest["factors"])
        for u, v, weight, own in sorted(self.edges + self.table("loops")):
            value = factor = self.factor(u, v, weight, own)
            if weight is not None:
                value = rounded(factor * weight, 12) if tidy and factor != 1 else factor * weight
            yield self.ids[u], self.ids[v], value


if __name__ == "__main__":
    for row in Store(sys.argv[1]).rows():
        print(*(x.decode(errors="replace") if isinstance(x, bytes) else x for x in row))
