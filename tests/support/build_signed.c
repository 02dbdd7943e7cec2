#include "support/build.h"

#include "base/digest.h"

#include <nettle/bignum.h>
#include <nettle/ecc-curve.h>
#include <nettle/ecdsa.h>
#include <nettle/rsa.h>
#include <stdlib.h>
#include <string.h>

enum {
    SECTOR = 4096,
    AT_CRC = 1196,
    BLOCK = 1216
};

static void fill_randomly(void *random, size_t size, uint8_t *out)
{
    for (size_t i = 0; i < size; i++)
        out[i] = (uint8_t)random_below(random, 256);
}

static void put_number(uint8_t *at, const mpz_t number)
{
    mpz_export(at, NULL, -1, 1, 0, 0, number);
}

/* The padded image and a block that lacks only its key, signature and CRC. */
static struct buffer prepare(struct arena *arena, uint8_t scheme, enum digest_kind hash)
{
    struct buffer file = sound_esp_bootloader(arena);
    buffer_fill(&file, 0xff, SECTOR - file.size);
    buffer_fill(&file, 0, BLOCK);
    buffer_fill(&file, 0xff, SECTOR - BLOCK);
    memcpy(file.data + SECTOR, (const uint8_t[]){0xe7, scheme, hash == DIGEST_SHA384}, 3);
    digest_of(hash, (struct bytes){file.data, SECTOR}, file.data + SECTOR + 4);
    return file;
}

void renew_signature_crc(struct buffer *file)
{
    store_le32(file->data + SECTOR + AT_CRC,
               digest_number(DIGEST_CRC32, (struct bytes){file->data + SECTOR, AT_CRC}));
}

static struct buffer sign_ecdsa(struct arena *arena, uint8_t id, const struct ecc_curve *curve,
                                size_t number)
{
    const size_t digest = number == 48 ? 48 : 32;
    struct buffer file = prepare(arena, 3, number == 48 ? DIGEST_SHA384 : DIGEST_SHA256);
    uint8_t *key_at = file.data + SECTOR + 4 + digest + 1;
    struct random random = {id};
    struct ecc_point point;
    struct ecc_scalar secret;
    struct dsa_signature signature;
    mpz_t x;
    mpz_t y;
    ecc_point_init(&point, curve);
    ecc_scalar_init(&secret, curve);
    dsa_signature_init(&signature);
    mpz_inits(x, y, NULL);
    ecdsa_generate_keypair(&point, &secret, &random, fill_randomly);
    ecdsa_sign(&secret, &random, fill_randomly, digest, file.data + SECTOR + 4, &signature);
    ecc_point_get(&point, x, y);
    key_at[-1] = id;
    put_number(key_at, x);
    put_number(key_at + number, y);
    put_number(key_at + 2 * digest, signature.r);
    put_number(key_at + 2 * digest + number, signature.s);
    mpz_clears(x, y, NULL);
    dsa_signature_clear(&signature);
    ecc_scalar_clear(&secret);
    ecc_point_clear(&point);
    renew_signature_crc(&file);
    return file;
}

struct buffer sound_signed_p192(struct arena *arena)
{
    return sign_ecdsa(arena, 1, nettle_get_secp_192r1(), 24);
}

struct buffer sound_signed_p256(struct arena *arena)
{
    return sign_ecdsa(arena, 2, nettle_get_secp_256r1(), 32);
}

struct buffer sound_signed_p384(struct arena *arena)
{
    return sign_ecdsa(arena, 3, nettle_get_secp_384r1(), 48);
}

struct buffer sound_signed_rsa(struct arena *arena)
{
    struct buffer file = prepare(arena, 2, DIGEST_SHA256);
    uint8_t *block = file.data + SECTOR;
    const uint8_t salt[32] = {1};
    struct random random = {1};
    struct rsa_public_key key;
    struct rsa_private_key secret;
    mpz_t signature;
    rsa_public_key_init(&key);
    rsa_private_key_init(&secret);
    mpz_init(signature);
    mpz_set_ui(key.e, 65537);
    if (!rsa_generate_keypair(&key, &secret, &random, fill_randomly, NULL, NULL, 3072, 0) ||
        !rsa_pss_sha256_sign_digest_tr(&key, &secret, &random, fill_randomly, sizeof salt, salt,
                                       block + 4, signature))
        abort();
    put_number(block + 36, key.n);
    put_number(block + 420, key.e);
    put_number(block + 812, signature);
    mpz_clear(signature);
    rsa_private_key_clear(&secret);
    rsa_public_key_clear(&key);
    renew_signature_crc(&file);
    return file;
}

struct buffer sound_signed_v1(struct arena *arena)
{
    struct buffer file = sound_esp_bootloader(arena);
    const struct buffer signature = random_bytes(arena, 17, 64);
    buffer_fill(&file, 0, 4);
    buffer_append(&file, buffer_bytes(&signature));
    return file;
}
