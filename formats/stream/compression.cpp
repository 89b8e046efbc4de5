// Three of the decoders are filters of our own. gzip's runs on ISA-L, which is several times as
// fast as zlib. Boost's zstd filter does not detect truncation, and neither it nor the xz filter
// can be held to a memory limit.
#include "formats/stream/compression.hpp"

#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <array>
#include <boost/iostreams/concepts.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filter/symmetric.hpp>
#include <boost/iostreams/filter/zstd.hpp>

#include "base/fail.hpp"

namespace slim::formats {
namespace {

namespace io = boost::iostreams;
using namespace std::string_view_literals;

constexpr std::streamsize kFilterBuffer = 64 * kKiB;

/// Thrown by a decoder, which does not know the file's name.
enum class Fault { cut, damaged, memory };

u8* bytes_at(const char* text) { return reinterpret_cast<u8*>(const_cast<char*>(text)); }

/// Each `filter` below goes on until its input is used up or its output is full, as
/// `symmetric_filter` expects, and returns false at the end of the stream.
class Inflate {
 public:
  using char_type = char;

  Inflate() { isal_inflate_init(&state_); }

  bool filter(const char*& in, const char* in_end, char*& out, const char* out_end, bool last) {
    while (out != out_end) {
      if (between_members_) {
        while (in != in_end && *in == 0) ++in;  // Tapes and some uploaders pad with zeros.
        if (in == in_end) return !last;
        if (*in != '\x1f') throw Fault::damaged;
        isal_inflate_reset(&state_);
        state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
        isal_gzip_header_init(&header_);
        between_members_ = false;
        in_header_ = true;
      }
      state_.next_in = bytes_at(in);
      state_.avail_in = static_cast<u32>(in_end - in);
      state_.next_out = bytes_at(out);
      state_.avail_out = static_cast<u32>(out_end - out);
      const int status =
          in_header_ ? isal_read_gzip_header(&state_, &header_) : isal_inflate(&state_);
      if (status < 0) throw Fault::damaged;
      in = in_end - state_.avail_in;
      out = reinterpret_cast<char*>(state_.next_out);
      if (in_header_ && status == ISAL_DECOMP_OK) {
        in_header_ = false;
      } else if (state_.block_state == ISAL_BLOCK_FINISH) {
        between_members_ = true;
      } else if (in == in_end && out != out_end) {
        if (last) throw Fault::cut;
        break;
      }
    }
    return true;
  }
  void close() {}

 private:
  inflate_state state_{};
  isal_gzip_header header_{};
  bool between_members_ = true;
  bool in_header_ = false;
};

class Deflate {
 public:
  using char_type = char;

  Deflate() {
    isal_deflate_init(&stream_);
    stream_.gzip_flag = IGZIP_GZIP;
    stream_.level = 1;
    stream_.level_buf = work_.data();
    stream_.level_buf_size = static_cast<u32>(work_.size());
  }

  bool filter(const char*& in, const char* in_end, char*& out, const char* out_end, bool last) {
    stream_.next_in = bytes_at(in);
    stream_.avail_in = static_cast<u32>(in_end - in);
    stream_.next_out = bytes_at(out);
    stream_.avail_out = static_cast<u32>(out_end - out);
    stream_.end_of_stream = last ? 1 : 0;
    if (isal_deflate(&stream_) != COMP_OK) fail("gzip compression failed");
    in = in_end - stream_.avail_in;
    out = reinterpret_cast<char*>(stream_.next_out);
    return stream_.internal_state.state != ZSTATE_END;
  }
  void close() {}

 private:
  isal_zstream stream_{};
  std::vector<u8> work_ = std::vector<u8>(ISAL_DEF_LVL1_DEFAULT);
};

class Unzstd {
 public:
  using char_type = char;

  explicit Unzstd(u64 memory) {
    const int window_log = std::clamp(static_cast<int>(std::bit_width(memory)) - 1, 10, 31);
    ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, window_log);
  }

  bool filter(const char*& in, const char* in_end, char*& out, const char* out_end, bool last) {
    while (out != out_end) {
      if (in == in_end && !in_frame_) return !last;
      ZSTD_inBuffer from{in, static_cast<size_t>(in_end - in), 0};
      ZSTD_outBuffer to{out, static_cast<size_t>(out_end - out), 0};
      const size_t status = ZSTD_decompressStream(context_.get(), &to, &from);
      if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
        throw Fault::memory;
      if (ZSTD_isError(status) != 0) throw Fault::damaged;
      in += from.pos;
      out += to.pos;
      in_frame_ = status != 0;
      if (in_frame_ && in == in_end && out != out_end) {
        if (last) throw Fault::cut;
        break;
      }
    }
    return true;
  }
  void close() {}

 private:
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  bool in_frame_ = false;
};

class Unxz {
 public:
  using char_type = char;

  explicit Unxz(u64 memory) {
    if (lzma_stream_decoder(&stream_, memory, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  }
  ~Unxz() { lzma_end(&stream_); }
  Unxz(const Unxz&) = delete;
  Unxz& operator=(const Unxz&) = delete;

  bool filter(const char*& in, const char* in_end, char*& out, const char* out_end, bool last) {
    stream_.next_in = bytes_at(in);
    stream_.avail_in = static_cast<size_t>(in_end - in);
    stream_.next_out = bytes_at(out);
    stream_.avail_out = static_cast<size_t>(out_end - out);
    const lzma_ret status = lzma_code(&stream_, last ? LZMA_FINISH : LZMA_RUN);
    in = in_end - stream_.avail_in;
    out = reinterpret_cast<char*>(stream_.next_out);
    if (status == LZMA_OK || status == LZMA_STREAM_END) return status == LZMA_OK;
    if (status == LZMA_MEMLIMIT_ERROR) throw Fault::memory;
    throw status == LZMA_BUF_ERROR ? Fault::cut : Fault::damaged;
  }
  void close() {}

  /// What the decoder has asked for so far, granted or not.
  [[nodiscard]] u64 memory_wanted() const { return lzma_memusage(&stream_); }

 private:
  lzma_stream stream_{};
};

template <typename Filter>
class Decompressed final : public Source {
 public:
  Decompressed(const Filter& filter, Input input) : filter_(filter), device_{std::move(input)} {}

  size_t read(char* to, size_t size) override {
    try {
      size_t done = 0;
      while (done < size) {
        const auto got =
            io::read(filter_, device_, to + done, static_cast<std::streamsize>(size - done));
        if (got < 0) break;
        done += static_cast<size_t>(got);
      }
      return done;
    } catch (const Fault fault) {
      report(fault);
    } catch (const io::bzip2_error& error) {
      report(error.error() == io::bzip2::unexpected_eof ? Fault::cut : Fault::damaged);
    }
  }

 private:
  struct Device : io::source {
    explicit Device(Input from) : input(std::move(from)) {}
    std::streamsize read(char* to, std::streamsize size) {
      const size_t got = input.read(to, static_cast<size_t>(size));
      return got == 0 ? -1 : static_cast<std::streamsize>(got);
    }
    Input input;
  };

  [[noreturn]] void report(Fault fault) const {
    const Input& input = device_.input;
    if (fault == Fault::memory) {
      fail(
          "{}: before offset {} the compression changes to a larger window than was planned for; "
          "use a larger --memory, or pipe the file through its decompressor",
          input.name(), input.offset());
    }
    fail("{}: the compressed data is {} offset {}; fetch or make the file again", input.name(),
         fault == Fault::cut ? "cut short (truncated) at" : "damaged before", input.offset());
  }

  Filter filter_;
  Device device_;
};

template <typename Filter>
std::unique_ptr<Source> decompressed(const Filter& filter, Input input) {
  return std::make_unique<Decompressed<Filter>>(filter, std::move(input));
}

template <typename Filter>
class Compressed final : public Compressor {
 public:
  Compressed(const Filter& filter, std::function<void(std::string_view)> put)
      : filter_(filter), device_(std::move(put)) {}

  void write(std::string_view bytes) override {
    io::write(filter_, device_, bytes.data(), static_cast<std::streamsize>(bytes.size()));
  }
  void finish() override {
    write({});
    filter_.close(device_, std::ios_base::out);
  }

 private:
  struct Device : io::sink {
    explicit Device(std::function<void(std::string_view)> to) : put(std::move(to)) {}
    std::streamsize write(const char* from, std::streamsize size) const {
      put({from, static_cast<size_t>(size)});
      return size;
    }
    std::function<void(std::string_view)> put;
  };

  Filter filter_;
  Device device_;
};

template <typename Filter>
std::unique_ptr<Compressor> compressed(const Filter& filter,
                                       std::function<void(std::string_view)> put) {
  return std::make_unique<Compressed<Filter>>(filter, std::move(put));
}

bool is_skippable_frame(std::string_view head) {
  return head.size() >= 8 &&
         (load<u32>(head.data()) & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

/// The first frame's Window_Size, rounded up to a power of two (RFC 8878, 3.1.1.1).
u64 zstd_window(std::string_view head) {
  while (is_skippable_frame(head)) {
    head.remove_prefix(std::min<u64>(head.size(), u64{8} + load<u32>(head.data() + 4)));
  }
  if (head.size() < 6) return 0;
  const bool single_segment = (head[4] & 0x20) != 0;
  const auto descriptor = static_cast<u8>(head[5]);
  const u64 window = single_segment ? ZSTD_getFrameContentSize(head.data(), head.size())
                                    : u64{8U + descriptor % 8U} << (7 + descriptor / 8);
  return window > 2 * kGiB ? 0 : std::bit_ceil(window);  // The decoder refuses a larger one.
}

u64 xz_memory(std::string_view head) {
  Unxz probe(1);
  std::array<char, 1> room{};
  const char* in = head.data();
  char* out = room.data();
  try {
    probe.filter(in, in + head.size(), out, out + 1, false);
  } catch (const Fault fault) {
    if (fault == Fault::memory) return probe.memory_wanted();
  }
  return 0;
}

}  // namespace

Compression compression_by_name(const fs::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".gz") return Compression::gzip;
  if (extension == ".bz2") return Compression::bzip2;
  if (extension == ".xz") return Compression::xz;
  return extension == ".zst" || extension == ".zstd" ? Compression::zstd : Compression::none;
}

Compression compression_by_content(std::string_view head) {
  if (head.starts_with("\x1f\x8b\x08")) return Compression::gzip;
  if (head.starts_with("BZh") && head.size() > 4 &&
      (head.substr(4).starts_with("1AY&SY") || head[4] == '\x17')) {
    return Compression::bzip2;
  }
  if (head.starts_with("\xfd\x37zXZ\0"sv)) return Compression::xz;
  if (head.starts_with("\x28\xb5\x2f\xfd") || is_skippable_frame(head)) return Compression::zstd;
  return Compression::none;
}

u64 decompressor_bytes(Compression kind, std::string_view head) {
  if (kind == Compression::zstd) return zstd_window(head) + kMiB;
  if (kind == Compression::xz) return xz_memory(head) + kMiB / 2;
  return kind == Compression::bzip2 ? 4 * kMiB : kMiB / 2;
}

u64 zstd_file_bytes(const fs::path& path) {
  const File file = File::open(path);
  const u64 size = file.size();
  std::array<char, 18> room{};  // The longest header of a frame.
  const auto bytes_from = [&](u64 offset) {
    const size_t count = offset < size ? std::min<u64>(room.size(), size - offset) : 0;
    if (count > 0) file.read_at(offset, room.data(), count);
    return std::string_view(room.data(), count);
  };
  u64 window = 0;
  for (u64 at = 0;;) {
    const std::string_view head = bytes_from(at);
    if (is_skippable_frame(head)) {
      at += u64{8} + load<u32>(head.data() + 4);
      continue;
    }
    // Damage is for the decoder to report.
    if (head.size() < 6 || load<u32>(head.data()) != ZSTD_MAGICNUMBER) return window + kMiB;
    window = std::max(window, zstd_window(head));
    const auto flags = static_cast<u8>(head[4]);
    const bool has_window = (flags & 0x20) == 0;
    const u64 size_bytes = flags >> 6 == 0 && has_window ? 0 : u64{1} << (flags >> 6);
    at += 5 + (has_window ? 1 : 0) + (u64{1} << (flags & 3)) / 2 + size_bytes;
    for (bool last = false; !last && bytes_from(at).size() >= 3;) {
      const u32 block = load<u32>(room.data()) & 0xffffff;
      last = (block & 1) != 0 || block == 0;
      at += 3 + ((block >> 1 & 3) == 1 ? 1 : block >> 3);
    }
    at += flags & 4;  // The checksum.
  }
}

std::unique_ptr<Source> decompress(Compression kind, Input input, u64 memory) {
  if (kind == Compression::gzip)
    return decompressed(io::symmetric_filter<Inflate>(kFilterBuffer), std::move(input));
  if (kind == Compression::bzip2)
    return decompressed(io::bzip2_decompressor(false, kFilterBuffer), std::move(input));
  if (kind == Compression::xz)
    return decompressed(io::symmetric_filter<Unxz>(kFilterBuffer, memory), std::move(input));
  return decompressed(io::symmetric_filter<Unzstd>(kFilterBuffer, memory - kMiB), std::move(input));
}

u64 compressor_bytes(Compression kind) {
  if (kind == Compression::none) return 0;
  return kind == Compression::gzip ? kMiB : kind == Compression::zstd ? 4 * kMiB : 10 * kMiB;
}

std::unique_ptr<Compressor> make_compressor(Compression kind,
                                            std::function<void(std::string_view)> put) {
  switch (kind) {
    case Compression::gzip:
      return compressed(io::symmetric_filter<Deflate>(kFilterBuffer), std::move(put));
    case Compression::bzip2:
      return compressed(io::bzip2_compressor({}, kFilterBuffer), std::move(put));
    case Compression::xz:  // Higher levels would not fit the smallest budget.
      return compressed(io::lzma_compressor(io::lzma_params(1), kFilterBuffer), std::move(put));
    case Compression::zstd:
      return compressed(io::zstd_compressor(io::zstd_params(1), kFilterBuffer), std::move(put));
    case Compression::none:
      break;
  }
  return nullptr;
}

}  // namespace slim::formats
