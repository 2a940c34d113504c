/* A plugin with a section, `faulty`, that misbehaves as the template's name tells it to. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "freshet_plugin.h"

#define SAYS(word) memmem(request, length, word, strlen(word))
#define REPLY(bytes) reply(context, (const uint8_t *)bytes, sizeof bytes - 1)

#ifdef ON_LOAD
__attribute__((constructor)) static void on_load(void) { ON_LOAD; }
#endif

#ifndef NAME
#define NAME "faulty" /* Six letters. */
#endif

static void call(const uint8_t *request, size_t length, freshet_reply reply, void *context) {
    if (request[0] == 0x0a) {
        REPLY("\x0a\x10\x0a\x06" NAME "\x1a\x06" "faulty");
    } else if (SAYS("CRASH")) {
        raise(SIGKILL);
    } else if (SAYS("EXIT")) {
        exit(0);
    } else if (SAYS("GREED") && !malloc((size_t)3 << 30)) {
        exit(3);
    } else if (SAYS("HANG")) {
        for (;;) pause();
    } else if (SAYS("RUBBISH")) {
        REPLY("\xff\xff not protobuf");
    } else if (SAYS("SILENCE")) {
    } else if (SAYS("DELUGE")) {
        static const uint8_t mebibyte[1 << 20];
        for (int i = 0; i < 17; i++) reply(context, mebibyte, sizeof mebibyte);
    } else if (SAYS("SCRIBBLE")) {
        if (write(STDIN_FILENO, "scribble", 8) < 0) abort();
    } else if (SAYS("WRONG_KIND")) {
        REPLY("\x22\x00");
    } else if (SAYS("NO_PASSAGES")) {
        REPLY("\x1a\x00");
    } else {
        if (SAYS("CHATTER")) puts("a plugin's chatter"), fflush(stdout);
        /* One passage of one line, sent in two pieces: the name and the process id. */
        char text[17];
        snprintf(text, sizeof text, NAME " %09d", (int)getpid());
        REPLY("\x1a\x16\x0a\x14\x0a\x12\x0a\x10");
        reply(context, (const uint8_t *)text, 16);
    }
}

#if defined ABI
FRESHET_EXPORT const freshet_table *freshet_plugin_entry_faulty(void) {
    static const freshet_table table = {ABI, call};
    return &table;
}
#elif defined TWO_ENTRIES
FRESHET_PLUGIN(one, call)
FRESHET_PLUGIN(two, call)
#elif defined NO_ENTRY
freshet_call unexported = call;
#else
FRESHET_PLUGIN(faulty, call)
#endif
