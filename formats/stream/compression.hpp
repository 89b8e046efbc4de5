// gz, bz2, xz and zst streams, as Boost.Iostreams filters.
#pragma once

#include <functional>

#include "formats/stream/input.hpp"

namespace slim::formats {

enum class Compression { none, gzip, bzip2, xz, zstd };

Compression compression_by_name(const fs::path& path);
Compression compression_by_content(std::string_view head);

/// The memory that decompressing takes, as far as the stream's first bytes tell.
u64 decompressor_bytes(Compression kind, std::string_view head);
/// The same for a zstd file, from all its frames. It goes from one block's header to the next.
u64 zstd_file_bytes(const fs::path& path);
/// Reads all members of a stream. Fails if it is damaged, truncated or needs over `memory` bytes.
std::unique_ptr<Source> decompress(Compression kind, Input input, u64 memory);

class Compressor {
 public:
  virtual ~Compressor() = default;
  virtual void write(std::string_view bytes) = 0;
  virtual void finish() = 0;
};

u64 compressor_bytes(Compression kind);
/// The compressed bytes go to `put`. Null for `Compression::none`.
std::unique_ptr<Compressor> make_compressor(Compression kind,
                                            std::function<void(std::string_view)> put);

}  // namespace slim::formats
