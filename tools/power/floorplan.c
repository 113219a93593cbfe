/* A floorplan to scale: each group's rectangle is cut in two, again and again, in proportion to the areas
 * of its members. It shows what is inside what, and is not a placement. */
#include "tools/power/reports.h"

#include <math.h>
#include <string.h>

enum { SIDE = 720, MARGIN = 12, HEADING = 28, LEGEND = 48, LETTER = 8, LINE = 14, SHADES = 6 };

typedef struct box {
    double x, y, width, height;
} box;

typedef struct plan {
    FILE *file;
    const power_view *view;
    void (*draw)(const struct plan *self, const power_account *account, box place);
    double pixels, densest; /* for each millimetre; in watts a square millimetre */
} plan;

static void place_account(const plan *self, const power_account *account, box place);

static double plot_of(const power_account *account)
{
    return account->off_chip > 0 ? 0 : account->total.area;
}

/* The siblings from `first` up to `end` fill `place`. */
static void place_range(const plan *self, const power_account *first, const power_account *end, box place)
{
    double area = 0, before = 0;
    size_t count = 0, taken = 0;
    for (const power_account *each = first; each != end; each = each->sibling, count++)
        area += plot_of(each);
    if (area == 0)
        return;
    if (count == 1) {
        place_account(self, first, place);
        return;
    }
    /* Near half of the area, but a quarter of the members at least, so that the recursion stays shallow. */
    const power_account *middle = first;
    for (; taken + 1 + count / 4 < count + (count >= 4) &&
           (taken == 0 || taken < count / 4 || before + plot_of(middle) / 2 < area / 2);
         taken++, middle = middle->sibling)
        before += plot_of(middle);
    box rest = place;
    if (place.width >= place.height) {
        place.width *= before / area;
        rest.x += place.width;
        rest.width -= place.width;
    } else {
        place.height *= before / area;
        rest.y += place.height;
        rest.height -= place.height;
    }
    place_range(self, first, middle, place);
    place_range(self, middle, end, rest);
}

static void place_account(const plan *self, const power_account *account, box place)
{
    self->draw(self, account, place);
    place.height *= 1 - account->own.area / account->total.area;
    place_range(self, account->first_child, NULL, place);
}

static void place_all(const plan *self)
{
    const double side = sqrt(self->view->top->total.area);
    if (side > 0)
        place_account(self, self->view->top, (box){0, 0, side, side});
}

static void draw_line(const plan *self, const power_account *account, box place)
{
    fprintf(self->file, "%10.4g %9.4f %9.4f %9.4f %9.4f  %*s%s\n", account->total.area, place.x, place.y, place.width,
            place.height, 2 * view_depth(self->view, account), "", account_name(account));
}

void floorplan_text(FILE *file, const power_view *view)
{
    fprintf(file, "%10s %9s %9s %9s %9s  %s\n", "area_mm2", "x_mm", "y_mm", "width_mm", "height_mm", "component");
    place_all(&(plan){.file = file, .view = view, .draw = draw_line});
}

static double density_of(const power_view *view, const power_account *account)
{
    return account->total.area > 0 ? books_watts(view->books, power_joules(&account->total)) / account->total.area : 0;
}

static const char *const shades[SHADES] = {"#fdf3e3", "#fbdcae", "#f7b871", "#ec8a42", "#cf5a24", "#93340f"};

/* Names hold only letters, digits and _-[]., so they need no escaping. */
static void draw_block(const plan *self, const power_account *account, box place)
{
    if (account->first_child)
        return;
    const double x = MARGIN + place.x * self->pixels, y = HEADING + place.y * self->pixels;
    const double width = place.width * self->pixels, height = place.height * self->pixels;
    const int shade =
        self->densest > 0 ? (int)fmin(SHADES * density_of(self->view, account) / self->densest, SHADES - 1) : 0;
    char watts[SHOWN_SIZE];
    show_amount(books_watts(self->view->books, power_joules(&account->total)), "W", watts);
    fprintf(
        self->file,
        "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" fill=\"%s\" stroke=\"#444\" stroke-width=\"0.4\">"
        "<title>%s: %.4g mm&#178;, %s</title></rect>\n",
        x, y, width, height, shades[shade], account_path(account), account->total.area, watts);
    const char *const lines[] = {LETTER * (double)strlen(account_path(account)) + 6 < width ? account_path(account)
                                                                                            : account_name(account),
                                 watts};
    for (int at = 0; at < 2 && LETTER * (double)strlen(lines[at]) + 6 < width && LINE * (at + 1) + 4 < height; at++)
        fprintf(self->file, "<text x=\"%.1f\" y=\"%.1f\" fill=\"%s\" pointer-events=\"none\">%s</text>\n", x + 4,
                y + LINE * (at + 1), shade >= SHADES - 2 ? "#fff" : "#222", lines[at]);
}

static void draw_outline(const plan *self, const power_account *account, box place)
{
    if (account->first_child)
        fprintf(self->file,
                "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" fill=\"none\" stroke=\"#222\" "
                "stroke-width=\"1.2\"/>\n",
                MARGIN + place.x * self->pixels, HEADING + place.y * self->pixels, place.width * self->pixels,
                place.height * self->pixels);
}

static void draw_legend(const plan *self)
{
    const int step = SIDE / SHADES, y = HEADING + SIDE + MARGIN;
    for (int shade = 0; shade < SHADES; shade++) {
        char text[SHOWN_SIZE];
        fprintf(self->file,
                "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"10\" fill=\"%s\"/>"
                "<text x=\"%d\" y=\"%d\" text-anchor=\"end\" fill=\"#222\">%s/mm&#178;</text>\n",
                MARGIN + shade * step, y, step, shades[shade], MARGIN + (shade + 1) * step, y + 24,
                show_amount(self->densest * (shade + 1) / SHADES, "W", text));
    }
}

void floorplan_svg(FILE *file, const power_view *view)
{
    const double side = sqrt(view->top->total.area);
    plan self = {.file = file, .view = view, .draw = draw_block, .pixels = side > 0 ? SIDE / side : 0};
    for (const power_account *account = view->top; account; account = power_walk(view->top, account))
        if (!account->first_child)
            self.densest = fmax(self.densest, density_of(view, account));
    const int width = SIDE + 2 * MARGIN, height = HEADING + SIDE + LEGEND;
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" width=\"%d\" height=\"%d\" "
            "font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n"
            "<text x=\"%d\" y=\"19\" font-size=\"14\" fill=\"#222\">%s: %.4g mm&#178;, %.3g mm a side; shaded by mean "
            "power density</text>\n",
            width, height, width, height, width, height, MARGIN, account_path(view->top), view->top->total.area, side);
    place_all(&self);
    self.draw = draw_outline;
    place_all(&self);
    draw_legend(&self);
    fputs("</svg>\n", file);
}
