/* A picolibc program, with that library's own start-up code, that makes each kind of host call. */
#include <errno.h>
#include <semihost.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static void use_files(void)
{
    static char written[3001], read_back[3100];
    for (size_t i = 0; i < sizeof written; i++)
        written[i] = (char)('a' + i % 23);
    int file = sys_semihost_open("first.txt", SH_OPEN_W_PLUS);
    printf("unwritten %d\n", (int)sys_semihost_write(file, written + 1, 3000));
    printf("length %d\n", (int)sys_semihost_flen(file));
    printf("seek %d\n", sys_semihost_seek(file, 2));
    printf("unread %d\n", (int)sys_semihost_read(file, read_back + 1, 3050));
    printf("same %d\n", memcmp(written + 3, read_back + 1, 2998) == 0);
    printf("close %d\n", sys_semihost_close(file));
    printf("close again %d", sys_semihost_close(file));
    printf(" errno %d\n", sys_semihost_errno());
    printf("rename %d\n", sys_semihost_rename("first.txt", "second.txt"));
    printf("open old %d", sys_semihost_open("first.txt", SH_OPEN_R));
    printf(" errno %d\n", sys_semihost_errno());
    printf("remove %d\n", sys_semihost_remove("second.txt"));

    FILE *stream = fopen("kept.txt", "w");
    fprintf(stream, "%d %.3f\n", 42, 2.5);
    fclose(stream);
    stream = fopen("kept.txt", "r");
    printf("line %s", fgets(read_back, 100, stream));
    sys_semihost_write0("a whole text\n");
}

int main(int count, char **arguments)
{
    if (count == 1) {
        puts("no arguments");
    } else if (strcmp(arguments[1], "files") == 0) {
        use_files();
    } else if (strcmp(arguments[1], "open") == 0) {
        const FILE *stream = fopen(arguments[2], "w");
        printf("opened %d errno %d\n", stream != NULL, errno);
    } else if (strcmp(arguments[1], "system") == 0) {
        printf("system %d\n", sys_semihost_system(arguments[2]));
    } else if (strcmp(arguments[1], "time") == 0) {
        printf("%ld %ld\n", (long)time(NULL), (long)CLOCKS_PER_SEC);
        printf("%ld", (long)clock());
    } else if (strcmp(arguments[1], "input") == 0) {
        for (int character; (character = getchar()) != '.';)
            putchar(character);
    } else {
        for (int i = 2; i < count; i++)
            printf("[%s]", arguments[i]);
        return atoi(arguments[1]);
    }
    return 0;
}
