/* The C ABI of a Freshet wording plugin.
 *
 * A plugin is one function. It is handed a freshet.plugin.v1.Request in protobuf's encoding and
 * replies with a freshet.plugin.v1.Response; both are in proto/freshet/plugin/v1/plugin.proto.
 *
 *     static void call(const uint8_t *request, size_t length, freshet_reply reply, void *context) {
 *         ...
 *         reply(context, response, response_length);
 *     }
 *     FRESHET_PLUGIN(my_plugin, call)
 *
 * A process makes one call at a time, but several processes may have the library open, and any
 * may be replaced between calls. Keep no state.
 */
#ifndef FRESHET_PLUGIN_H
#define FRESHET_PLUGIN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define FRESHET_EXPORT extern "C" __attribute__((visibility("default")))
extern "C" {
#else
#define FRESHET_EXPORT __attribute__((visibility("default")))
#endif

/* The version of the declarations below. New message fields and calls do not change it. */
#define FRESHET_ABI_VERSION 1

/* The server's callback that appends bytes to the response, which may be 16 MiB in all.
 * It copies the bytes before it returns. */
typedef void (*freshet_reply)(void *context, const uint8_t *bytes, size_t length);

/* The plugin's function that answers a request. It must not use `request` or `context` after it
 * returns. */
typedef void (*freshet_call)(const uint8_t *request, size_t length, freshet_reply reply,
                             void *context);

typedef struct freshet_table {
    uint32_t abi_version;
    freshet_call call;
} freshet_table;

/* Exports `function` as the plugin of libNAME.so. */
#define FRESHET_PLUGIN(name, function)                                                             \
    FRESHET_EXPORT const freshet_table *freshet_plugin_entry_##name(void) {                        \
        static const freshet_table table = {FRESHET_ABI_VERSION, function};                        \
        return &table;                                                                             \
    }

#ifdef __cplusplus
}
#endif

#endif
