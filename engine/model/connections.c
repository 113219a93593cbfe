/* Finding both ends of each connection, checking them, and handing them to their protocol. */
#include "engine/model/private.h"
#include "engine/model/suggest.h"

#include <stdio.h>
#include <string.h>

/* A key without padding, for the lines of clients that are taken. */
typedef struct line_key {
    const weft_instance *instance;
    const weft_port *port;
    size_t index;
} line_key;

static bool choose_port(weft_instance *instance, const char *key, const weft_place *place, weft_end *end)
{
    const weft_port *port = model_find_port(instance->component, key);
    if (!port) {
        suggestion hint = {.wrong = key};
        for (port = instance->component->ports; port && port->name; port++)
            suggest_offer(&hint, port->name);
        return model_fail(instance->simulation, place, "\"%s\" (%s) has no port \"%s\"%s", instance->path,
                          instance->component->name, key, suggest_text(&hint));
    }
    *end = (weft_end){.instance = instance, .port = port};
    const char *rest = key + strlen(port->name);
    if (*rest != '\0' && !port->indexed)
        return model_fail(instance->simulation, place, "the port %s of \"%s\" has no numbered lines; drop the %s",
                          port->name, instance->path, rest);
    if (*rest != '\0' && (!(rest = parse_index(rest, &end->index)) || *rest != '\0'))
        return model_fail(instance->simulation, place, "\"%s\" is not a line of a port; write it like %s[0]", key,
                          port->name);
    return true;
}

bool weft_connect(weft_instance *instance, const char *port, const char *peer, const weft_place *place)
{
    if (!instance || !is_open(instance->simulation, __func__))
        return false;
    weft_simulation *simulation = instance->simulation;
    weft_end near = {0};
    if (!choose_port(instance, port, place, &near))
        return false;
    model_connection *connection = model_alloc(simulation, sizeof *connection);
    if (!connection)
        return false;
    connection->instance = instance;
    connection->port = model_copy(simulation, port);
    connection->peer = model_copy(simulation, peer);
    if (!connection->port || !connection->peer || !copy_place(simulation, place, &connection->place))
        return false;
    *(near.port && near.port->serves ? &connection->server : &connection->client) = near;
    *(simulation->last_connection ? &simulation->last_connection->next : &simulation->connections) = connection;
    simulation->last_connection = connection;
    return true;
}

const model_connection *model_connections(const weft_simulation *simulation)
{
    return simulation->connections;
}

static weft_instance *find_within(const weft_instance *scope, const char *path, size_t length)
{
    char full[MODEL_PATH_LIMIT + 1];
    return length && path_within(scope, path, length, full) ? model_find_instance(scope->simulation, full) : NULL;
}

static const weft_instance *first_scope(const weft_instance *instance, const char *path)
{
    return *path == '/' ? instance->simulation->root : instance->parent;
}

weft_instance *weft_find(const weft_instance *instance, const char *path)
{
    const char *rest = path + (*path == '/');
    weft_instance *found = NULL;
    for (const weft_instance *scope = first_scope(instance, path); scope && !found; scope = scope->parent)
        found = find_within(scope, rest, strlen(rest));
    return found;
}

/* Names the first part of the peer's path that does not exist. */
static bool fail_dangling(const model_connection *connection)
{
    const char *rest = connection->peer + (*connection->peer == '/');
    const weft_instance *scope = first_scope(connection->instance, connection->peer), *found = NULL;
    for (const weft_instance *each = scope; each && !found; each = each->parent)
        found = find_within(each, rest, strcspn(rest, "."));
    const bool outwards = !found;
    while (found && strchr(rest, '.')) {
        scope = found;
        rest = strchr(rest, '.') + 1;
        found = find_within(scope, rest, strcspn(rest, "."));
    }
    char name[MODEL_PATH_LIMIT];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(rest, "."), rest);
    suggestion hint = {.wrong = name};
    for (; scope; scope = outwards ? scope->parent : NULL)
        for (const weft_instance *child = scope->first_child; child; child = child->sibling)
            if (child != connection->instance)
                suggest_offer(&hint, child->name);
    return model_fail(connection->instance->simulation, &connection->place,
                      "%s.%s is connected to \"%s\", but there is no \"%s\"%s", connection->instance->path,
                      connection->port, connection->peer, name, suggest_text(&hint));
}

static bool fits(const weft_port *near, const weft_port *far)
{
    return near->protocol == far->protocol && near->serves != far->serves;
}

static bool infer_port(const model_connection *connection, const weft_end *near, weft_instance *peer, weft_end *far)
{
    for (const weft_port *port = peer->component->ports; port && port->name; port++) {
        if (!fits(near->port, port))
            continue;
        if (far->port)
            return model_fail(peer->simulation, &connection->place, "\"%s\" is ambiguous: write %s.%s or %s.%s",
                              connection->peer, connection->peer, far->port->name, connection->peer, port->name);
        *far = (weft_end){.instance = peer, .port = port};
    }
    return far->port ||
           model_fail(peer->simulation, &connection->place, "\"%s\" (%s) has no port that takes %s.%s (%s %s)",
                      peer->path, peer->component->name, near->instance->path, near->port->name,
                      near->port->protocol->name, near->port->role);
}

static bool find_far_end(const model_connection *connection, const weft_end *near, weft_end *far)
{
    const char *path = connection->peer + (*connection->peer == '/'), *dot = strrchr(path, '.');
    for (const weft_instance *scope = first_scope(connection->instance, connection->peer); scope;
         scope = scope->parent) {
        weft_instance *peer = find_within(scope, path, strlen(path));
        if (peer)
            return infer_port(connection, near, peer, far);
        peer = dot ? find_within(scope, path, (size_t)(dot - path)) : NULL;
        if (peer && !model_is_group(peer))
            return choose_port(peer, dot + 1, &connection->place, far);
    }
    return fail_dangling(connection);
}

static uint64_t port_bit(const weft_end *end)
{
    return UINT64_C(1) << (end->port - end->instance->component->ports);
}

static bool fail_taken(const model_connection *connection)
{
    const weft_end *client = &connection->client;
    weft_simulation *simulation = connection->instance->simulation;
    const model_connection *earlier = simulation->connections;
    while (earlier->client.instance != client->instance || earlier->client.port != client->port ||
           earlier->client.index != client->index)
        earlier = earlier->next;
    char index[16] = "", line[32] = "";
    if (client->port->indexed)
        snprintf(index, sizeof index, "[%u]", client->index);
    if (earlier->place.line)
        snprintf(line, sizeof line, " (line %u)", earlier->place.line);
    return model_fail(simulation, &connection->place, "%s.%s%s is connected to \"%s\" already%s; keep one connection",
                      client->instance->path, client->port->name, index, earlier->server.instance->path, line);
}

/* `taken` holds the lines of numbered ports; the instance has a bit for any other. */
static bool take_line(model_connection *connection, map *taken)
{
    const weft_end *client = &connection->client;
    if (!client->port->indexed)
        return !(client->instance->connected_ports & port_bit(client)) || fail_taken(connection);
    weft_simulation *simulation = connection->instance->simulation;
    line_key *key = model_alloc(simulation, sizeof *key);
    if (!key)
        return false;
    *key = (line_key){client->instance, client->port, client->index};
    if (map_find(taken, key, sizeof *key))
        return fail_taken(connection);
    return map_add(taken, key, sizeof *key, connection) || out_of_memory(simulation);
}

static void attach(weft_end *end)
{
    end->field = (char *)end->instance->state + end->port->offset;
    end->instance->connected_ports |= port_bit(end);
}

static bool resolve(model_connection *connection, map *taken)
{
    weft_end *near = connection->client.port ? &connection->client : &connection->server;
    weft_end *far = connection->client.port ? &connection->server : &connection->client;
    if (!find_far_end(connection, near, far) || !far->port)
        return false;
    if (!fits(near->port, far->port))
        return model_fail(connection->instance->simulation, &connection->place,
                          "%s.%s (%s %s) cannot be connected to %s.%s (%s %s)", near->instance->path, near->port->name,
                          near->port->protocol->name, near->port->role, far->instance->path, far->port->name,
                          far->port->protocol->name, far->port->role);
    if (!take_line(connection, taken))
        return false;
    attach(near);
    attach(far);
    return true;
}

static bool check_connected(weft_instance *instance)
{
    const weft_port *ports = instance->component->ports;
    for (size_t at = 0; ports && ports[at].name; at++)
        if (!ports[at].serves && !ports[at].optional && !(instance->connected_ports >> at & 1))
            return weft_fail(instance, NULL, "the port \"%s\" is not connected; add `%s: NAME` (%s)", ports[at].name,
                             ports[at].name, ports[at].help ? ports[at].help : ports[at].protocol->name);
    return true;
}

bool resolve_connections(weft_simulation *simulation)
{
    map taken = {0};
    bool good = true;
    for (model_connection *each = simulation->connections; each && good; each = each->next)
        good = resolve(each, &taken);
    map_clear(&taken);
    for (weft_instance *each = simulation->root; each && good; each = each->next)
        good = check_connected(each);
    return good;
}

bool make_connections(weft_simulation *simulation)
{
    for (const model_connection *each = simulation->connections; each; each = each->next) {
        const weft_protocol *protocol = each->client.port->protocol;
        simulation->connecting = each;
        const bool made = !protocol->connect || protocol->connect(&each->client, &each->server);
        simulation->connecting = NULL;
        if (!made || simulation->failed || kernel_error(simulation->kernel))
            return step_failed(each->instance, "connect");
    }
    return true;
}
