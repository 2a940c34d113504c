/* Wraps a release's plugin.c, and leaves its last request and reply of each kind in the folder TAP. */
#include "plugin.c"

static void keep(void *file, const uint8_t *bytes, size_t length) { fwrite(bytes, 1, length, file); }

static FILE *create(const uint8_t *request, const char *ending) {
    static const char *const calls[] = {"other", "describe", "needs", "render", "trend", "check"};
    size_t number = request[0] >> 3;
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.%s", TAP, calls[number < 6 ? number : 0], ending);
    return fopen(path, "wb");
}

static void tapped(const uint8_t *request, size_t length, freshet_reply reply, void *context) {
    FILE *asked = create(request, "request"), *answered = create(request, "reply");
    keep(asked, request, length);
    call(request, length, keep, answered);
    fclose(asked);
    fclose(answered);
    call(request, length, reply, context);
}

FRESHET_PLUGIN(tap, tapped)
