/* A section renderer in C. Its section, `links`, gives the web page of each gauge.
 *
 *     cc -shared -fPIC -I ../include -o libgauge_links.so gauge_links.c
 *
 * Every field that it touches is a string or a message, so it reads and writes protobuf itself.
 * A larger plugin would generate that code with protobuf-c or nanopb.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "freshet_plugin.h"

/* Field numbers from plugin.proto. An answer has the same number as its call. */
enum { DESCRIBE = 1, NEEDS = 2, RENDER = 3, CHECK = 5, FAILURE = 15 };
enum { DESCRIPTION_NAME = 1, DESCRIPTION_VERSION = 2, DESCRIPTION_SECTIONS = 3 };
enum { REQUEST_PASSAGES = 3, PASSAGE_ENTRIES = 1, PASSAGE_LIDS = 2, ENTRY_LID = 3 };
enum { RENDERED_PASSAGES = 1, WORDING_LINES = 1, LINE_TEXT = 1 };

/* Protobuf's wire types. */
enum { VARINT = 0, FIXED64 = 1, BYTES = 2, FIXED32 = 5 };

typedef struct {
    const uint8_t *at;
    size_t length;
} Span;

typedef struct {
    uint8_t *bytes;
    size_t length;
} Buffer;

static uint64_t read_varint(Span *from) {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && from->length > 0; shift += 7) {
        uint8_t byte = *from->at++;
        from->length--;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80) break;
    }
    return value;
}

/* Moves `from` past the next string or message with this field number, and gives its bytes. */
static bool next(Span *from, uint64_t number, Span *field) {
    while (from->length > 0) {
        uint64_t key = read_varint(from), type = key & 7;
        uint64_t length = type == FIXED64 ? 8 : type == FIXED32 ? 4 : read_varint(from);
        if (type == VARINT) continue;
        if (length > from->length) return false;
        *field = (Span){from->at, length};
        *from = (Span){from->at + length, from->length - length};
        if (type == BYTES && key >> 3 == number) return true;
    }
    return false;
}

/* Finds the first string or message with this field number. */
static bool first(Span from, uint64_t number, Span *field) { return next(&from, number, field); }

/* Appends a length-delimited field. */
static void put(Buffer *to, int number, const void *bytes, size_t length) {
    to->bytes = realloc(to->bytes, to->length + 11 + length); /* 11 holds any key and length. */
    if (!to->bytes) abort();                                  /* Aborting fails one draft. */
    to->bytes[to->length++] = (uint8_t)(number << 3 | BYTES);
    size_t rest = length;
    for (; rest >= 0x80; rest >>= 7) to->bytes[to->length++] = (uint8_t)(rest | 0x80);
    to->bytes[to->length++] = (uint8_t)rest;
    if (length > 0) memcpy(to->bytes + to->length, bytes, length);
    to->length += length;
}

static void put_text(Buffer *to, int number, const char *text) {
    put(to, number, text, strlen(text));
}

/* Appends `message` as a field, and frees its bytes. */
static void put_message(Buffer *to, int number, Buffer message) {
    put(to, number, message.bytes, message.length);
    free(message.bytes);
}

static Buffer describe(void) {
    Buffer description = {0};
    put_text(&description, DESCRIPTION_NAME, "gauge-links");
    put_text(&description, DESCRIPTION_VERSION, "1.0");
    put_text(&description, DESCRIPTION_SECTIONS, "links");
    return description;
}

static void put_link(Buffer *wording, Span lid) {
    char text[70];
    snprintf(text, sizeof text, "Hydrograph: https://water.noaa.gov/gauges/%.*s", (int)lid.length,
             (const char *)lid.at);
    Buffer line = {0};
    put_text(&line, LINE_TEXT, text);
    put_message(wording, WORDING_LINES, line);
}

/* Writes a link for each point. An entry for a subsection names one point, and an entry for a
 * section covers every point in its passage. */
static Buffer render(Span request) {
    Buffer rendered = {0};
    Span passage, entry, lid;
    while (next(&request, REQUEST_PASSAGES, &passage)) {
        Buffer wording = {0};
        for (Span entries = passage; next(&entries, PASSAGE_ENTRIES, &entry);) {
            if (first(entry, ENTRY_LID, &lid)) {
                put_link(&wording, lid);
            } else {
                for (Span lids = passage; next(&lids, PASSAGE_LIDS, &lid);) put_link(&wording, lid);
            }
        }
        put_message(&rendered, RENDERED_PASSAGES, wording);
    }
    return rendered;
}

static void call(const uint8_t *bytes, size_t length, freshet_reply reply, void *context) {
    Span request = {bytes, length}, body;
    Buffer response = {0}, nothing = {0};
    if (first(request, DESCRIBE, &body)) {
        put_message(&response, DESCRIBE, describe());
    } else if (first(request, RENDER, &body)) {
        put_message(&response, RENDER, render(body));
    } else if (first(request, NEEDS, &body)) {
        put_message(&response, NEEDS, nothing);
    } else if (first(request, CHECK, &body)) {
        put_message(&response, CHECK, nothing);
    } else {
        put_text(&response, FAILURE, "this plugin does not know the call");
    }
    reply(context, response.bytes, response.length);
    free(response.bytes);
}

FRESHET_PLUGIN(gauge_links, call)
