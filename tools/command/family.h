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

/* One statistic over several instances, after the run. Start from zero. */
typedef struct family_figure {
    const weft_statistic *statistic;
    size_t count; /* of the instances that have a value */
    double sum, least, most;
    double weighted, weight;
} family_figure;

/* Does nothing unless the instance reports a number or a flag of that name. */
void family_figure_add(family_figure *self, const weft_instance *instance, const char *name);
/* Counters add up, maxima give the largest, a ratio is the ratio of the sums, and the rest give their mean. */
double family_figure_value(const family_figure *self);
/* Whether people read the statistic as a percentage. */
bool family_is_share(const char *name);

#endif
