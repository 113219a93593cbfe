#include "tools/command/family.h"

#include <string.h>

const char *family_name(const char *path, char name[FAMILY_NAME_SIZE])
{
    size_t length = 0;
    while (*path && length + 3 < FAMILY_NAME_SIZE) {
        if ((name[length++] = *path++) != '[')
            continue;
        name[length++] = '*';
        path += strcspn(path, "]");
    }
    name[length] = '\0';
    return name;
}

json_t *family_list(weft_simulation *simulation)
{
    json_t *families = json_object();
    for (const weft_instance *instance = weft_root(simulation); instance; instance = instance->next) {
        char name[FAMILY_NAME_SIZE];
        if (model_is_group(instance))
            continue;
        if (!json_object_get(families, family_name(instance->path, name)))
            json_object_set_new(families, name, json_array());
        if (json_array_append_new(json_object_get(families, name), json_string(instance->path)) != 0) {
            json_decref(families);
            return NULL;
        }
    }
    return families;
}

const weft_instance *family_member(const weft_simulation *simulation, const json_t *members, size_t index)
{
    return model_find_instance(simulation, json_string_value(json_array_get(members, index)));
}
