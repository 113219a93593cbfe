/* The first process of a small Linux system. It mounts the disk, runs the command that follows `--` on the kernel's
 * command line, and powers off. */
#include <stdio.h>
#include <sys/mount.h>
#include <sys/reboot.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

static int mount_at(const char *source, const char *folder, const char *type)
{
    mkdir(folder, 0755);
    return mount(source, folder, type, 0, NULL);
}

int main(int count, char **words)
{
    mount_at("dev", "/dev", "devtmpfs");
    mount_at("proc", "/proc", "proc");
    mount_at("sys", "/sys", "sysfs");
    if (mount_at("/dev/vda", "/disk", "ext2") == 0)
        puts("init: mounted the disk");
    fflush(stdout);
    if (count > 1 && fork() == 0) {
        execv(words[1], words + 1);
        perror(words[1]);
        return 127;
    }
    int status = 0;
    wait(&status);
    printf("init: status %d\n", status);
    fflush(stdout);
    umount("/disk");
    tcdrain(STDOUT_FILENO);
    return reboot(RB_POWER_OFF);
}
