/* The instances whose paths differ only in their indices, such as all of cluster[*].cpu[*]. Listing
 * families keeps the output short however large the platform is. */
#ifndef WEFT_TOOLS_FAMILY_H
#define WEFT_TOOLS_FAMILY_H

#include "engine/model/model.h"

enum { FAMILY_NAME_SIZE = 2 * MODEL_PATH_LIMIT };

/* `path` with a star for each index. Returns `name`. */
const char *family_name(const char *path, char name[FAMILY_NAME_SIZE]);
/* Maps each family's name, in the order of creation, to an array of its instances' paths. Groups are left
 * out. The caller releases it; NULL when out of memory. */
json_t *family_list(weft_simulation *simulation);
const weft_instance *family_member(const weft_simulation *simulation, const json_t *members, size_t index);

#endif
