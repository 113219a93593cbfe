#include "tests/platforms/echo.h"

#include "engine/model/model.h"

static bool note_peer(const weft_end *client, const weft_end *server)
{
    const char **peers = client->field;
    *peers = text_of("%s%u:%s ", *peers ? *peers : "", client->index, weft_path(server->instance));
    return true;
}

static const weft_protocol echo_protocol = {.name = "echo", .connect = note_peer};

static const weft_component echo_component = {
    .name = "echo",
    .state_size = sizeof(echo),
    .params = WEFT_PARAMS(WEFT_PARAM(TEXT, echo, text, "default", ""), WEFT_PARAM(FILE, echo, file, "", ""),
                          WEFT_PARAM(BYTES, echo, size, "1", ""), WEFT_PARAM(COUNT, echo, model, "0", ""),
                          WEFT_PARAM(TABLE, echo, rows, "", "", .row_size = sizeof(echo_row),
                                     .columns = WEFT_PARAMS(WEFT_PARAM(COUNT, echo_row, from, NULL, ""),
                                                            WEFT_PARAM(COUNT, echo_row, to, "99", "")))),
    .ports = WEFT_PORTS(WEFT_PORT(echo_protocol, "client", false, echo, peers, "", .optional = true, .indexed = true),
                        WEFT_PORT(echo_protocol, "server", true, echo, server, "")),
};

const weft_component *const echo_components[] = {&echo_component, NULL};

weft_simulation *build_echoes(const char *yaml, const char *const *settings)
{
    weft_simulation *simulation = load_yaml(yaml, echo_components, settings);
    cr_assert(weft_build(simulation), "%s", weft_error(simulation));
    return simulation;
}

const echo *echo_at(const weft_simulation *simulation, const char *path)
{
    const weft_instance *instance = model_find_instance(simulation, path);
    cr_assert(instance, "there is no %s", path);
    return weft_state_of(instance);
}

const char *echo_paths(weft_simulation *simulation)
{
    const char *paths = "";
    for (const weft_instance *instance = weft_root(simulation); instance; instance = weft_next_instance(instance))
        if (!model_is_group(instance))
            paths = text_of("%s%s ", paths, weft_path(instance));
    return paths;
}
