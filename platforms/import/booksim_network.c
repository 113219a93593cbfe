/* BookSim2's topologies and routing functions. */
#include "platforms/import/booksim.h"

#include <inttypes.h>
#include <string.h>

booksim_shape booksim_import_network(draft *self)
{
    static const translation topologies[] = {{"mesh", "mesh"}, {"torus", "torus"}, {0}};
    static const translation routings[] = {{"dim_order", "xy"}, {"dor", "xy"}, {0}};
    const char *topology = draft_choice(self, "topology", "torus", topologies);
    const bool torus = strcmp(topology, "torus") == 0;
    const uint64_t side = draft_count(self, "k", "8", 1, 1024),
                   height = draft_count(self, "n", "2", 1, 2) == 2 ? side : 1;
    const uint64_t vcs = draft_count(self, "num_vcs", "16", 1, 64);
    draft_key(self, "topology", "%s", topology);
    draft_param(self, "width", "%" PRIu64, side);
    draft_param(self, "height", "%" PRIu64, height);
    draft_param(self, "routing", "%s", draft_choice(self, "routing_function", NULL, routings));
    draft_param(self, "vcs", "%" PRIu64, vcs);
    /* It lays a torus out folded, which doubles every link. */
    draft_key(self, "link_delay", "%d", draft_count(self, "use_noc_latency", "1", 0, 1) && torus ? 2 : 1);
    if (torus && vcs % 2 && vcs > 1)
        draft_note(self,
                   "with an odd num_vcs, BookSim2 gives the middle VC to both halves, which can deadlock; here it "
                   "is in the upper half alone, which can lower saturation by 20%%");
    return (booksim_shape){side * height, vcs, draft_count(self, "xr", "1", 0, 1024) == 1};
}
