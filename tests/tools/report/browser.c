#include "tests/tools/report/browser.h"

#include <string.h>
#include <unistd.h>

void need_browser(void)
{
    if (run_program(WORDS("sh", "-c", "command -v chromium && command -v riscv64-unknown-elf-gcc")).status != 0)
        cr_skip_test("needs chromium and riscv64-unknown-elf-gcc");
}

FILE *open_page(void)
{
    FILE *page = fopen(temp_path("all.html"), "w");
    cr_assert(page);
    fprintf(page, "<!DOCTYPE html><meta charset=utf-8><script>%s</script>\n",
            file_contents(source_path("tests/tools/report/visit.js"), NULL));
    return page;
}

void add_frame(FILE *page, const char *name, int status, const char *const *words)
{
    const char *all[32] = {"run", "--report", temp_path("report.html"), "--workers", "1"};
    for (size_t at = 0; words[at]; at++)
        all[5 + at] = words[at];
    const command_result run = run_weft(all);
    cr_assert_eq(run.status, status, "%s: %s", name, run.err);
    fprintf(page, "<iframe name=\"%s\" width=1280 height=800 srcdoc=\"", name);
    for (const char *at = file_contents(temp_path("report.html"), NULL); *at; at++)
        if (*at == '"' || *at == '&')
            fprintf(page, "&#%d;", *at);
        else
            putc(*at, page);
    fputs("\"></iframe>\n", page);
}

const char *visit(FILE *page)
{
    cr_assert_eq(fclose(page), 0);
    const command_result run =
        run_program(WORDS("chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                          "--disable-background-networking", "--disable-component-update", "--disable-sync",
                          text_of("--user-data-dir=%s", temp_path("profile")), "--dump-dom",
                          text_of("file://%s", temp_path("all.html")), geteuid() == 0 ? "--no-sandbox" : NULL));
    cr_assert_eq(run.status, 0, "%s", run.err);
    return run.out;
}

void assert_shown(const char *seen, const char *name, const char *const *parts)
{
    const char *start = strstr(seen, text_of("\n%s | ", name));
    cr_assert(start, "%s was not drawn: %.2000s", name, seen);
    const char *line = text_of("%.*s", (int)strcspn(start + 1, "\n"), start + 1);
    assert_contains(line, "| errors: none |");
    cr_assert(!strstr(line, "undefined") && !strstr(line, "NaN") && !strstr(line, "[object"), "%s", line);
    for (; *parts; parts++)
        assert_contains(line, *parts);
}
