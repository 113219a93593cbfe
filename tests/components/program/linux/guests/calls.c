/* The calls on files, memory and time, with good and bad arguments. It starts in an empty folder. */
#include "show.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

enum { PAGE = 4096, BOTH = PROT_READ | PROT_WRITE, ZEROS = MAP_PRIVATE | MAP_ANONYMOUS };

static char text[3 * PAGE];
static char *volatile nowhere = (char *)8;
static struct stat status;

static void files(void)
{
    SHOW(open("a", O_RDONLY));
    const int a = SHOW(open("a", O_RDWR | O_CREAT, 0644));
    SHOW(open("a", O_RDWR | O_CREAT | O_EXCL, 0644));
    SHOW(open("a", O_RDONLY | O_DIRECTORY));
    SHOW(open("a/b", O_RDONLY));
    SHOW(open("", O_RDONLY));
    SHOW(open(nowhere, O_RDONLY));
    SHOW(write(a, "0123456789", 10));
    SHOW(write(a, nowhere, 1));
    SHOW(write(99, "x", 1));
    SHOW(lseek(a, -4, SEEK_END));
    SHOW(lseek(a, -40, SEEK_CUR));
    SHOW(lseek(a, 0, 17));
    SHOW(read(a, nowhere, 2));
    SHOW(read(a, text, 100));
    SHOW(read(a, text, 100));
    SHOW(pwrite(a, "xy", 2, 2 * PAGE));
    SHOW(pread(a, text + 1, sizeof text - 1, 3));
    SHOW(pread(a, text, 1, -1));
    SHOW(text[1] + text[2 * PAGE - 1]);
    SHOW(writev(a, ((struct iovec[]){{"ab", 2}, {"", 0}, {"cde", 3}}), 3));
    SHOW(preadv(a, ((struct iovec[]){{text, 3}, {text + 3, 4}}), 2, 8));
    puts(text);
    SHOW(ftruncate(a, 12));
    SHOW(ftruncate(a, -1));
    SHOW(fstat(a, &status) + status.st_size + S_ISREG(status.st_mode));
    const int copy = SHOW(dup(a));
    SHOW(lseek(copy, 0, SEEK_CUR));
    SHOW(dup3(a, a, 0));
    SHOW(dup3(a, 20, O_CLOEXEC));
    SHOW(fcntl(20, F_GETFD));
    SHOW(fcntl(a, F_DUPFD, 20));
    SHOW(fcntl(a, F_SETFL, O_APPEND));
    SHOW(fcntl(copy, F_GETFL) & (O_ACCMODE | O_APPEND));
    SHOW(write(copy, "z", 1) + lseek(a, 0, SEEK_CUR));
    SHOW(isatty(a));
    SHOW(fsync(a));
    SHOW(close(copy));
    SHOW(close(copy));
    SHOW(write(open("a", O_RDONLY), "x", 1));
    SHOW(read(open("a", O_WRONLY), text, 1));
    SHOW(read(open("/dev/null", O_RDONLY), text, 1));
    SHOW(read(open("/dev/zero", O_RDONLY), text, 9));
}

static void copies(void)
{
    const int from = open("from", O_RDWR | O_CREAT, 0644), to = open("to", O_RDWR | O_CREAT, 0644);
    off_t offset = 2;
    SHOW(pwrite(from, "first", 5, 0) + pwrite(from, "last", 4, 2 * PAGE));
    SHOW(sendfile(to, from, &offset, 3));
    SHOW(offset + 10 * lseek(from, 0, SEEK_CUR));
    SHOW(sendfile(to, from, NULL, 1 << 20));
    SHOW(sendfile(to, from, NULL, 1));
    SHOW(read(open("to", O_RDONLY), text, sizeof text));
    printf("%.8s %.4s\n", text, text + 3 + 2 * PAGE);
    SHOW(sendfile(to, from, (off_t *)nowhere, 1));
    SHOW(sendfile(open("to", O_RDONLY), from, NULL, 1));
    SHOW(sendfile(open("to", O_WRONLY | O_APPEND), from, &offset, 1));
    struct statvfs disk;
    SHOW(statvfs("to", &disk) == 0 && disk.f_bavail > 0 && disk.f_namemax == 255);
    SHOW(statvfs("absent", &disk));
    SHOW(fstatvfs(to, &disk));
    SHOW(fstatvfs(99, &disk));
    long mapped = 0, resident = 0;
    SHOW(fscanf(fopen("/proc/self/statm", "r"), "%ld %ld", &mapped, &resident) == 2 && mapped > resident && resident);
    SHOW(unlink("from") + unlink("to"));
}

static void folders(void)
{
    SHOW(mkdir("d", 0777));
    SHOW(mkdir("d", 0777));
    SHOW(mkdir("x/y", 0777));
    SHOW(open("d", O_WRONLY));
    const int d = SHOW(open("d/", O_RDONLY));
    SHOW(read(d, text, 1));
    SHOW(close(openat(d, "f", O_CREAT | O_WRONLY, 0644)));
    SHOW(openat(99, "f", O_RDONLY));
    SHOW(symlink("d/f", "link"));
    SHOW(symlink("loop", "loop"));
    SHOW(readlink("link", text, 2));
    SHOW(readlink("a", text, 9));
    SHOW(open("loop", O_RDONLY));
    SHOW(open("link", O_RDONLY | O_NOFOLLOW));
    SHOW(lstat("link", &status) + S_ISLNK(status.st_mode));
    SHOW(truncate("link", 7));
    SHOW(stat("d/../d/./f", &status) + status.st_size);
    SHOW(access("d/f", R_OK | W_OK));
    SHOW(access("d/f", X_OK));
    SHOW(rmdir("d"));
    SHOW(rmdir("a"));
    SHOW(unlink("d"));
    SHOW(rename("none", "b"));
    SHOW(rename("a", "d"));
    SHOW(rename("d/f", "d/g"));
    SHOW(chdir("a"));
    SHOW(chdir("d"));
    SHOW(getcwd(text, 2) ? 0 : -1);
    puts(strrchr(getcwd(text, sizeof text), '/'));
    SHOW(unlink("g"));
    SHOW(chdir(".."));
    struct dirent **names;
    for (int i = SHOW(scandir(".", &names, NULL, alphasort)); i-- > 0;)
        printf("%s %d\n", names[i]->d_name, names[i]->d_type);
    SHOW(rmdir("d"));
}

static void pipes(void)
{
    int ends[2], count;
    SHOW(pipe2(ends, 1));
    SHOW(pipe2(ends, O_NONBLOCK));
    SHOW(read(ends[0], text, 1));
    SHOW(lseek(ends[0], 0, SEEK_SET));
    struct pollfd asked[] = {{ends[0], POLLIN}, {ends[1], POLLOUT}, {99, POLLIN}};
    SHOW(poll(asked, 1, 1));
    SHOW(write(ends[1], "abc", 3));
    SHOW(poll(asked, 3, -1));
    SHOW(asked[0].revents + asked[1].revents + asked[2].revents);
    fd_set set = {{1L << ends[0]}};
    SHOW(select(64, &set, NULL, NULL, NULL));
    SHOW(ioctl(ends[0], FIONREAD, &count) ? -1 : count);
    SHOW(close(ends[1]));
    SHOW(read(ends[0], text, 9));
    SHOW(read(ends[0], text, 9));
    signal(SIGPIPE, SIG_IGN);
    SHOW(pipe(ends) || close(ends[0]));
    SHOW(write(ends[1], "x", 1));
}

static void memory(void)
{
    TRY(mmap(NULL, 0, BOTH, ZEROS, -1, 0));
    TRY(mmap(NULL, PAGE, BOTH, MAP_PRIVATE, 99, 0));
    TRY(mmap(nowhere, PAGE, BOTH, ZEROS | MAP_FIXED, -1, 0));
    char *block = mmap(NULL, 4 * PAGE, BOTH, ZEROS, -1, 0);
    block[2 * PAGE] = 1;
    block[PAGE] = 2;
    *(volatile long *)(block + PAGE - 3) = 0x1122334455667788;
    SHOW(*(volatile int *)(block + PAGE - 1));
    SHOW(munmap(block + 1, PAGE));
    SHOW(madvise(block + 2 * PAGE, PAGE, MADV_DONTNEED));
    SHOW(block[2 * PAGE]);
    SHOW(mprotect(block + 3 * PAGE, PAGE, PROT_READ));
    SHOW(getrandom(block + 3 * PAGE, 8, 0));
    TRY(mremap(block, 3 * PAGE, 9 * PAGE, 0));
    char *moved = mremap(block, 3 * PAGE, 9 * PAGE, MREMAP_MAYMOVE);
    SHOW(moved[PAGE] + moved[8 * PAGE]);
    SHOW(mprotect(block, PAGE, PROT_READ));
    char *heap = sbrk(2 * PAGE);
    heap[2 * PAGE - 1] = 5;
    TRY(sbrk(-2 * PAGE));

    const int a = open("a", O_RDWR);
    char *own = mmap(NULL, PAGE, BOTH, MAP_PRIVATE, a, 0), *shared = mmap(NULL, PAGE, BOTH, MAP_SHARED, a, 0);
    own[0] = 'P';
    shared[1] = 'S';
    SHOW(msync(shared, PAGE, MS_SYNC));
    shared[2] = 'T';
    SHOW(munmap(shared, PAGE));
    printf("%.*s %.1s %d\n", (int)read(a, text, 99), text, own, own[99]);
    TRY(mmap(NULL, PAGE, BOTH, MAP_SHARED, open("a", O_RDONLY), 0));

    /* li a0, N; ret, at one address in turn. */
    for (unsigned n = 1; n <= 2; n++) {
        unsigned *code = mmap(moved, PAGE, BOTH | PROT_EXEC, ZEROS | MAP_FIXED, -1, 0);
        code[0] = n << 20 | 0x513;
        code[1] = 0x8067;
        __builtin___clear_cache((char *)code, (char *)(code + 2));
        long sum = 0;
        for (int i = 0; i < 2000; i++)
            sum += ((long (*)(void))code)();
        SHOW(sum);
    }
}

static void the_rest(void)
{
    struct timespec before, after;
    SHOW(clock_gettime(99, &before));
    SHOW(clock_gettime(CLOCK_MONOTONIC, &before));
    SHOW(nanosleep(&(struct timespec){0, 2000000}, NULL));
    SHOW(nanosleep(&(struct timespec){0, 1000000000}, NULL));
    SHOW(clock_gettime(CLOCK_MONOTONIC, &after));
    SHOW((after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec >= 2000000);
    SHOW(getpid() == gettid());
    SHOW(getrusage(7, (struct rusage *)text));
    SHOW(getrandom(text, 33, 0));
    SHOW(kill(getpid(), 99));
    SHOW(sigaction(SIGKILL, &(struct sigaction){0}, NULL));
    SHOW(syscall(2000));
}

int main(void)
{
    closefrom(3);
    files();
    folders();
    copies();
    pipes();
    memory();
    the_rest();
    return 0;
}
