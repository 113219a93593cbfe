/* Ordinary uses of the C library, whose output must be that of the host's. It leaves two files open. */
#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void write_file(const char *path, const char *mode, const char *text)
{
    FILE *file = fopen(path, mode);
    fputs(text, file);
    fclose(file);
}

static void show_file(const char *path)
{
    char line[8];
    FILE *file = fopen(path, "r");
    while (fgets(line, sizeof line, file))
        printf("[%s]", line);
    printf(" at %ld, end %d\n", ftell(file), feof(file) != 0);
    fclose(file);
}

static void use_modes(void)
{
    write_file("a", "w", "one\n");
    write_file("a", "a", "two, and no end");
    write_file("a", "r+", "ON");
    show_file("a");
    FILE *file = fopen("a", "a+");
    printf("%c\n", fgetc(file));
    fseek(file, 0, SEEK_SET);
    fputs("!", file);
    printf("%ld\n", ftell(file));
    fclose(file);
    printf("%d", !fopen("a", "wx") && errno == EEXIST);
    printf("%d", !fopen("absent", "r+") && errno == ENOENT);
    printf("%d\n", rename("a", "b"));
    const int descriptor = open("b", O_WRONLY | O_CREAT, 0666);
    printf("%ld", (long)lseek(descriptor, 2, SEEK_CUR));
    printf(" %ld", (long)write(descriptor, "E", 1));
    printf(" %ld\n", (long)lseek(descriptor, 0, SEEK_CUR));
    close(descriptor);
    show_file("b");
}

static uint64_t next_random(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return state ^ state >> 29;
}

/* Reads, writes and seeks at random, across the ends of the buffer and of the file. */
static void wander(void)
{
    FILE *file = tmpfile();
    uint32_t hash = 0;
    for (int step = 0; step < 60; step++) {
        unsigned char bytes[700];
        const size_t size = next_random() % sizeof bytes;
        if (step % 3 == 0) {
            for (size_t i = 0; i < size; i++)
                bytes[i] = (unsigned char)next_random();
            fwrite(bytes, 1, size, file);
        } else {
            const size_t got = fread(bytes, 1, size, file);
            for (size_t i = 0; i < got; i++)
                hash = hash * 31 + bytes[i];
            if (got > 0 && step % 2)
                ungetc(bytes[got - 1], file);
        }
        hash = hash * 31 + (uint32_t)ftell(file);
        const int whence = (const int[]){SEEK_SET, SEEK_CUR, SEEK_END}[next_random() % 3];
        fseek(file, (long)(next_random() % 600) * (whence == SEEK_SET ? 1 : -1) * (ftell(file) > 600), whence);
    }
    printf("%lx\n", (unsigned long)hash);
    fclose(file);
}

static void print_numbers(void)
{
    static const double corners[] = {0,    -0.0,    0.1,  0.5,    1.5,     2.5,     2.675,        9.9999999, 1e-5, 1e22,
                                     1e23, 99999.5, 1e-4, 123456, DBL_MAX, DBL_MIN, DBL_TRUE_MIN, -INFINITY, NAN};
    for (size_t i = 0; i < sizeof corners / sizeof *corners + 12; i++) {
        const double x =
            i < sizeof corners / sizeof *corners ? corners[i] : ldexp((double)(next_random() >> 11), (int)i * 9 - 270);
        printf("%f %.0f %#.0f %.2f %.25f|%e %.0E %.20e|%g %.17g %#G %.1g|%+012.3f %-9.1e|% *.*f|%.30Lg\n", x, x, x, x,
               x, x, x, x, x, x, x, x, x, x, 9, 1, x, (long double)x);
    }
    char text[8];
    const int length = snprintf(text, sizeof text, "%.10f", 0.25);
    printf("%Lf %d %5s|%-4c|%#x %05ld %lld %zu %hhd %.2s %% %Le %s\n", 1.5L, length, "ab", 'c', 255U, -42L, 1LL << 40,
           sizeof text, 300, "xyz", 0x1p10000L, text);
}

static FILE *unclosed;

static void write_late(void)
{
    fputs("late\n", unclosed);
}

int main(void)
{
    atexit(write_late);
    use_modes();
    wander();
    print_numbers();
    unclosed = fopen("unclosed", "w");
    for (int i = 0; i < 100; i++)
        fprintf(unclosed, "row %d\n", i);
    fflush(NULL);
    FILE *again = freopen("unclosed", "r", stdin);
    printf("%d\n", !again || fseek(again, 0, SEEK_END) ? -1 : (int)ftell(again));
    if (freopen("output", "w", stdout))
        puts("redirected");
}
