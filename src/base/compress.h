/* gzip and LZMA, with their output bounded. */
#ifndef BASE_COMPRESS_H
#define BASE_COMPRESS_H

#include "fwloupe/bytes.h"

enum unpack_result {
    UNPACK_DONE,
    UNPACK_CUT,
    UNPACK_CORRUPT,
    UNPACK_TOO_LARGE,
};

bool gzip_detect(struct bytes file);
/* Unpacks every member. `out` keeps what came before a fault; `rest` gets what follows the last
 * member, such as a signature. */
enum unpack_result gzip_unpack(struct bytes packed, size_t limit, struct buffer *out,
                               struct bytes *rest);
/* With `complete` false the stream gets no end, so that what came from a damaged stream does not
 * pass for sound. */
void gzip_pack(struct bytes plain, bool complete, struct buffer *out);

/* The form with a 13-byte header. */
enum unpack_result lzma_alone_unpack(struct bytes packed, size_t limit, struct buffer *out);

#endif
