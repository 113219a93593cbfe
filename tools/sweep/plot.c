/* The leading column against the first axis, as SVG. */
#include "tools/sweep/sweep.h"

#include <math.h>
#include <string.h>

enum { LEFT = 80, TOP = 40, WIDTH = 560, HEIGHT = 340, BOTTOM = 56, LINE = 18, TICK_LIMIT = 12 };

typedef enum spacing { LINEAR, LOGARITHMIC, BY_POSITION } spacing;

typedef struct plot {
    const sweep *sweep;
    FILE *file;
    const char *column;
    bool shows_saturation;
    spacing spacing;
    double x_low, x_high, x_step, y_high, y_step;
} plot;

static void write_text(const plot *self, double x, double y, const char *attributes, const char *text)
{
    fprintf(self->file, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    for (; *text; text++)
        if (strchr("<>&", *text))
            fprintf(self->file, "&#%d;", *text);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, self->file);
    fputs("</text>\n", self->file);
}

static void write_line(const plot *self, double x1, double y1, double x2, double y2, const char *attributes)
{
    fprintf(self->file, "<line x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\" %s/>\n", x1, y1, x2, y2, attributes);
}

/* A saturated run's latency only says how long the run was. */
static bool is_left_out(const plot *self, const sweep_point *point)
{
    return strstr(self->column, "latency") && saturation_reached(self->sweep, point);
}

static bool is_drawn(const plot *self, const sweep_point *point)
{
    return estimate_of(self->sweep, point, self->column).count > 0 && !is_left_out(self, point);
}

/* 1, 2 or 5 times a power of ten, for about six ticks. */
static double tick_step(double span)
{
    const double power = pow(10, floor(log10(span / 6)));
    const double ratio = span / 6 / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static spacing choose_spacing(const plot *self)
{
    const sweep_point *first = self->sweep->curves->first;
    bool geometric = first->x > 0;
    size_t count = 0;
    for (const sweep_point *point = first; point; point = point->next, count++) {
        /* Values with units are best shown as they were written. */
        if (isnan(point->x) || point->values[0][strspn(point->values[0], "0123456789._e-+")] != '\0')
            return BY_POSITION;
        geometric &= !point->next || point->next->x >= 1.9 * point->x;
    }
    return geometric && count >= 4 ? LOGARITHMIC : LINEAR;
}

static double abscissa(const plot *self, const sweep_point *point, size_t position)
{
    return self->spacing == BY_POSITION ? (double)position : self->spacing == LOGARITHMIC ? log(point->x) : point->x;
}

static void choose_scales(plot *self)
{
    const sweep *work = self->sweep;
    self->spacing = argument(work->given, "saturation") ? LINEAR : choose_spacing(self);
    self->x_low = self->spacing == LINEAR ? 0 : INFINITY;
    self->x_high = -INFINITY;
    for (size_t curve = 0; curve < work->curve_count; curve++) {
        size_t position = 0;
        for (const sweep_point *point = work->curves[curve].first; point; point = point->next, position++) {
            const estimate found = estimate_of(work, point, self->column);
            self->x_low = fmin(self->x_low, abscissa(self, point, position));
            self->x_high = fmax(self->x_high, abscissa(self, point, position));
            /* The wide interval of a few seeds is cut off, rather than flattening the curve. */
            if (is_drawn(self, point))
                self->y_high = fmax(self->y_high, fmin(found.mean + fmax(found.margin, 0), 1.25 * found.mean));
        }
    }
    const double span = self->x_high > self->x_low ? self->x_high - self->x_low : 1;
    self->x_step = tick_step(span);
    self->x_low -= self->spacing == LINEAR ? 0 : span * 0.06;
    self->x_high = self->x_low + span * (self->spacing == LINEAR ? 1.04 : 1.12);
    self->y_step = tick_step(self->y_high > 0 ? self->y_high : 1);
    self->y_high = (floor(self->y_high / self->y_step) + 1) * self->y_step;
}

static double x_pixel(const plot *self, double x)
{
    return LEFT + WIDTH * (x - self->x_low) / (self->x_high - self->x_low);
}

static double y_pixel(const plot *self, double y)
{
    return TOP + HEIGHT * (1 - fmin(fmax(y, 0) / self->y_high, 1));
}

static void write_x_tick(const plot *self, double x, const char *label)
{
    write_line(self, x_pixel(self, x), TOP, x_pixel(self, x), TOP + HEIGHT, "stroke=\"#e4e4e4\"");
    write_text(self, x_pixel(self, x), TOP + HEIGHT + LINE, "text-anchor=\"middle\"", label);
}

/* How people read a column. */
typedef struct unit {
    const char *part;            /* of the column's name; one that begins with _ ends it */
    double scale;                /* from the column's values */
    const char *symbol, *phrase; /* after each tick, or after the axis's name */
} unit;

static unit unit_of(const char *name)
{
    static const unit units[] = {
        {"_ps", 1e-12, "s", ""},
        {"_s", 1, "s", ""},
        {"_j", 1, "J", ""},
        {"_rate", 100, "%", ""},
        {"utilisation", 100, "%", ""},
        {"latency_", 1, "", " (cycles)"},
        {"wait_m", 1, "", " (cycles)"},
        {".accepted", 1, "", " (flits a node a cycle)"},
        {".offered", 1, "", " (flits a node a cycle)"},
    };
    const char *suffix = strrchr(name, '_');
    for (const unit *each = units; each < units + sizeof units / sizeof *units; each++)
        if (each->part[0] == '_' ? suffix && strcmp(suffix, each->part) == 0 : strstr(name, each->part) != NULL)
            return *each;
    return (unit){"", 1, "", ""};
}

static void write_y_axis(const plot *self)
{
    static const char *const prefixes[] = {" p", " n", " \u00b5", " m", "", " k", " M", " G", " T"};
    const unit shown = unit_of(self->column);
    const double top = self->y_high * shown.scale;
    const bool plain = *shown.symbol ? *shown.symbol == '%' : top > 0.01 && top < 1e5;
    const int thousands = plain ? 0 : (int)fmin(fmax(floor(log10(top) / 3), -4), 4);
    char label[320];
    for (int tick = 0; tick * self->y_step <= self->y_high * 1.001; tick++) {
        const double y = y_pixel(self, tick * self->y_step);
        snprintf(label, sizeof label, tick ? "%g%s%s" : "0", tick * self->y_step * shown.scale / pow(1000, thousands),
                 thousands || plain || !*shown.symbol ? prefixes[thousands + 4] : " ", shown.symbol);
        write_line(self, LEFT, y, LEFT + WIDTH, y, tick ? "stroke=\"#e4e4e4\"" : "stroke=\"#444\"");
        write_text(self, LEFT - 8, y + 4, "text-anchor=\"end\"", label);
    }
    /* The ticks carry the unit, so the name drops its own. */
    const size_t length = strlen(self->column) - (*shown.symbol && !plain ? strlen(shown.part) : 0);
    snprintf(label, sizeof label, "%.*s%s", (int)length, self->column, shown.phrase);
    write_text(self, -(TOP + HEIGHT / 2.0), LINE, "text-anchor=\"middle\" transform=\"rotate(-90)\"", label);
}

static void write_axes(const plot *self)
{
    const sweep *work = self->sweep;
    char label[320];
    write_y_axis(self);
    if (self->spacing == LINEAR) {
        for (int tick = (int)ceil(self->x_low / self->x_step); tick * self->x_step <= self->x_high; tick++) {
            snprintf(label, sizeof label, "%g", tick * self->x_step);
            write_x_tick(self, tick * self->x_step, label);
        }
    } else if (work->axis_count > 0) {
        size_t position = 0;
        for (const sweep_point *point = work->curves->first; point; point = point->next, position++)
            if (position % ((work->axes[0].count - 1) / TICK_LIMIT + 1) == 0)
                write_x_tick(self, abscissa(self, point, position), point->values[0]);
    }
    snprintf(label, sizeof label, "%s%s", work->axis_count > 0 ? work->axes[0].name : "",
             self->shows_saturation ? unit_of("noc.offered").phrase : "");
    write_text(self, LEFT + WIDTH / 2.0, TOP + HEIGHT + 2.4 * LINE, "text-anchor=\"middle\"", label);
    write_text(self, LEFT, TOP - 16, "font-size=\"15\" font-weight=\"bold\"", work->given->operand);
}

static void write_curve(const plot *self, const sweep_curve *curve)
{
    /* A line that turned back would be a tangle. */
    const bool falls = self->spacing != BY_POSITION && curve->first->next && curve->first->next->x < curve->first->x;
    double last[2] = {NAN, NAN};
    size_t position = 0;
    for (const sweep_point *point = curve->first; point; point = point->next, position++) {
        if (!is_drawn(self, point))
            continue;
        const estimate found = estimate_of(self->sweep, point, self->column);
        const double x = x_pixel(self, abscissa(self, point, position));
        const double y = y_pixel(self, found.mean);
        if ((falls ? x < last[0] : x > last[0]) && !isnan(point->x))
            write_line(self, last[0], last[1], x, y, "stroke-width=\"2\"");
        if (found.margin > 0)
            write_line(self, x, y_pixel(self, found.mean - found.margin), x, y_pixel(self, found.mean + found.margin),
                       "");
        fprintf(self->file, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\" stroke=\"none\"/>\n", x, y);
        last[0] = x;
        last[1] = y;
    }
}

static void write_legend(const plot *self, const sweep_curve *curve, double y)
{
    char name[128];
    char label[256];
    axes_label(self->sweep, curve->first, 1, name, sizeof name);
    const sweep_point *saturated = self->shows_saturation ? saturation_of(self->sweep, curve).saturated : NULL;
    if (saturated && self->spacing != BY_POSITION) {
        const double x = x_pixel(self, abscissa(self, saturated, 0));
        write_line(self, x, TOP, x, TOP + HEIGHT, "stroke-dasharray=\"5 4\"");
    }
    const char *note = saturated ? "saturated at " : "";
    for (const sweep_point *point = curve->first; point && !*note; point = point->next)
        if (is_left_out(self, point))
            note = "without its saturated points";
    snprintf(label, sizeof label, "%s%s%s%s", name, *name && *note ? ", " : "", note,
             saturated ? saturated->values[0] : "");
    if (*label) {
        write_line(self, LEFT, y - 4, LEFT + 20, y - 4, "stroke-width=\"2\"");
        write_text(self, LEFT + 28, y, "stroke=\"none\" fill=\"#222\"", label);
    }
}

void plot_write(const sweep *self, FILE *file)
{
    /* Okabe and Ito's palette, which survives colour blindness. */
    static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};
    static const char *const dashes[] = {"none", "8 3", "2 2"};
    enum { COLOURS = sizeof colours / sizeof *colours };
    plot drawing = {self, file, tables_lead_column(self), .shows_saturation = saturation_applies(self)};
    choose_scales(&drawing);
    const size_t height = TOP + HEIGHT + BOTTOM + LINE * (self->curve_count + 1);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" font-family=\"sans-serif\" "
            "font-size=\"13\" fill=\"#222\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
            LEFT + WIDTH + 30, height);
    write_axes(&drawing);
    for (size_t curve = 0; curve < self->curve_count; curve++) {
        const char *colour = colours[curve % COLOURS];
        fprintf(file, "<g stroke=\"%s\" fill=\"%s\" stroke-dasharray=\"%s\">\n", colour, colour,
                dashes[curve / COLOURS % (sizeof dashes / sizeof *dashes)]);
        write_curve(&drawing, &self->curves[curve]);
        write_legend(&drawing, &self->curves[curve], (double)(TOP + HEIGHT + BOTTOM + LINE * curve) + 10);
        fputs("</g>\n", file);
    }
    fputs("</svg>\n", file);
}
