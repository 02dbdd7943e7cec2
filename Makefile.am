AM_CPPFLAGS = -include config.h -I$(srcdir)/include -I$(srcdir)/src -I$(srcdir)
AM_CFLAGS = -std=c11 $(WARNING_CFLAGS) $(SANITIZER_CFLAGS) $(CURSES_CFLAGS) $(MAGIC_CFLAGS) \
	$(NETTLE_CFLAGS) $(GMP_CFLAGS) $(ZLIB_CFLAGS) $(LZMA_CFLAGS) $(JANSSON_CFLAGS)
LIBRARY_LIBS = $(MAGIC_LIBS) $(NETTLE_LIBS) $(GMP_LIBS) $(ZLIB_LIBS) $(LZMA_LIBS) $(JANSSON_LIBS)

noinst_LIBRARIES = libfwloupe.a

libfwloupe_a_SOURCES = \
	include/fwloupe/arena.h \
	include/fwloupe/block.h \
	include/fwloupe/bytes.h \
	include/fwloupe/codes.h \
	include/fwloupe/error.h \
	include/fwloupe/file.h \
	include/fwloupe/finding.h \
	include/fwloupe/image.h \
	include/fwloupe/map.h \
	include/fwloupe/memory.h \
	include/fwloupe/patch.h \
	include/fwloupe/text.h \
	src/base/arena.c \
	src/base/bytes.c \
	src/base/compress.c \
	src/base/compress.h \
	src/base/digest.c \
	src/base/digest.h \
	src/base/encoding.c \
	src/base/encoding.h \
	src/base/error.c \
	src/base/load.c \
	src/base/number.c \
	src/base/save.c \
	src/base/table.c \
	src/base/table.h \
	src/base/text.c \
	src/base/unicode.c \
	src/model/catalogue.c \
	src/model/detail.c \
	src/model/field.c \
	src/model/finding.c \
	src/model/layer.c \
	src/model/layout.h \
	src/model/lookup.c \
	src/model/map.c \
	src/model/map_build.c \
	src/model/mapping.h \
	src/model/memory.c \
	src/model/patch.c \
	src/model/record.c \
	src/model/record.h \
	src/model/seal.c \
	src/model/seal.h
