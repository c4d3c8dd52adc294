# The kernel's side. The numbers are those of Linux's include/uapi/linux/landlock.h and of its tables of system calls.

# prctl, by Perl's own ELF machine and class: x86-64, i386, ARM, ARM64, RISC-V 64, PowerPC 64 and s390x.
# On all of these, landlock_create_ruleset, landlock_add_rule and landlock_restrict_self are 444, 445 and 446.
my %prctl = ("62 2", 157, "3 1", 172, "40 1", 172, "183 2", 167, "243 2", 167, "21 2", 171, "22 2", 172);
my ($class, $byte_order, $machine) = unpack "x4 C C x12 S", bytes_of($^X) || "\0" x 20;
my $prctl = $^O eq "linux" && $prctl{"$machine $class"};

my $abi = $prctl ? syscall(444, 0, 0, 1) : 0;
my $landlock_error = $! + 0;
$abi = 0 if $abi < 0;

# Bits 0 to 16: execute, write, read, list, remove a folder, remove a file, make a character device, a folder, a file, a
# socket, a pipe, a block device, a symbolic link, move between folders, truncate, ioctl, connect to a socket file.
# No rule may make a symbolic link, since a later launch or the server would follow it.
my %rights = (read => 0xc, run => 0xd, write => 0x1e7be, listen => 0x10220);
my $file_rights = 0x1c007;

# This Perl may have no 64-bit integers.
sub u64 { join "", map $byte_order == 2 ? pack("N2", 0, $_) : pack("V2", $_, 0), @_ }

sub call {
  my ($number, @values) = @_;
  my $result = syscall $number, @values;
  return $result >= 0 ? $result : refuse("system call $number failed ($!).");
}

# Takes pairs of a kind and a path, the ports to listen on, and the ports to connect to.
sub confine {
  my ($rules, $listen, $connect) = @_;
  my $handled = (1 << ($abi >= 9 ? 17 : $abi >= 5 ? 16 : $abi >= 3 ? 15 : 12 + $abi)) - 1;
  # After the files come TCP's bind and connect, and then abstract sockets and signals.
  my $ruleset = call(444, u64($handled, $abi >= 4 ? 3 : 0, $abi >= 6 ? 3 : 0), 24, 0);
  for (@$rules) {
    my $handle = handle_of($_->[1]) or next;
    my $allowed = $rights{$_->[0]} & $handled & (-d $handle ? $handled : $file_rights);
    call(445, $ruleset, 1, u64($allowed) . pack("l", fileno $handle), 0);
  }
  if ($abi >= 4) {
    call(445, $ruleset, 2, u64(1, $_), 0) for @$listen;
    call(445, $ruleset, 2, u64(2, $_), 0) for @$connect;
  }
  # PR_SET_NO_NEW_PRIVS
  call($prctl, 38, 1, 0, 0, 0);
  call(446, $ruleset, 0);
}
