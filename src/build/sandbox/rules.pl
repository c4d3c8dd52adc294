# What the script may reach: what it declares, and what Node and its programs need.

my (@rules, %is_allowed, @programs, @declared, @inodes, $own_folder);
# Port 0 is any free one. A long DNS answer comes over TCP.
my @listen = (0, @node_options ? debugger_port() : ());
my @ports = @connect ? (@connect, 53) : ();

sub allow {
  my $kind = shift;
  push @rules, map [$kind, $_], grep !$is_allowed{"$kind $_"}++, @_;
}

# The file that an ELF program's PT_INTERP header names. Of a 64-bit offset, one half is 0.
sub loader_of {
  my ($path, $head) = @_;
  return if index($head, "\x7fELF") != 0;
  my $is_wide = substr($head, 4, 1) eq "\2";
  my ($table, $size, $count) = unpack $is_wide ? "x32 %32L2 x14 S S" : "x28 L x10 S S", $head;
  for (unpack "(a$size)$count", bytes_of($path, $table)) {
    my ($type, $offset) = unpack $is_wide ? "L x4 %32L2" : "L L";
    return unpack "Z*", bytes_of($path, $offset) if $type == 3;
  }
  return;
}

# A program needs its interpreter, the libraries and helpers that were installed with it, and its settings in /etc.
sub allow_program {
  my $path = real_path($_[0]);
  return if $path eq "" || $is_allowed{"run $path"};
  allow("run", $path);
  push @programs, $path;
  if (my ($prefix, $name) = $path =~ m{^(.*)/bin/([^/]+)\z}) {
    allow("read", "$prefix/lib", "$prefix/lib64", "/etc/$name", "/etc/${name}config");
    # For a program with its own OpenSSL, as conda's are. The rest of that folder may hold keys.
    allow("read", "$prefix/ssl/openssl.cnf", @ports ? "$prefix/ssl/cert.pem" : ());
    allow("run", map { ("$prefix/$_/$name", "$prefix/$_/$name-core") } "lib", "libexec") if @run;
  }
  my $head = bytes_of($path);
  # unpack dies on a file that is cut short, which would not start in any case.
  my @needed = index($head, "#!") == 0 ? interpreters_in($head) : eval { loader_of($path, $head) };
  allow_program($_) for map programs_named($_, $usual_path), @needed;
}

my ($home, $temporary, @script_folders);
sub from_home { $_[0] =~ m{^/} ? $_[0] : "$home/$_[0]" }

# Why a rule would be a way out of the sandbox, if it would.
sub fault_of {
  my ($kind, $path) = @_;
  return "holds other scripts' uploads and bytecode. Name a folder of its own"
    if grep holds($path, $_) || index($path, "$_/typed-cgi-$>") == 0, grep $_, $temporary, real_path("/tmp");
  return if $kind eq "read" || $kind eq "run";
  return "would let it change what the server runs. Name a folder apart from the script's, such as ../data"
    if grep holds($path, $_) || $kind eq "write" && holds($_, $path), @script_folders;
  return "would let it change $_, which it runs" for grep holds($path, $_) || holds($_, $path), @programs;
  return;
}

sub declare {
  my ($kind, $name, $path) = @_;
  my $real = real_path($path);
  push @declared, "$kind: " . ($real || "$path, which is not there");
  if ($real eq "") {
    refuse("$name, in write, is not there. Make it, or end the name with / to have a folder made.") if $kind eq "write";
    return;
  }
  my $fault = fault_of($kind, $real);
  refuse($kind eq "listen" ? "the folder of its socket, $real, $fault." : "$name, in $kind, $fault.") if $fault;
  push @inodes, (stat $real)[1];
  allow($kind, $real);
}

# As private-folder.ts checks.
sub claim_folder {
  mkdir $_[0], 0700;
  my $mode = (lstat $_[0])[2];
  return -d _ && -o _ && !($mode & 077);
}

# Its uploads, bytecode, logs and sockets go in a TMPDIR of its own, where nothing that is less confined looks. So the
# name changes with the rules, and with what the kernel enforces.
sub allow_own_folder {
  my $root = "$temporary/typed-cgi-$>";
  my $own = "$root/sandbox-" . hash_of($_[0], $abi, map { @$_, "" } \@read, \@write, \@run, \@connect);
  my $mode = (stat $temporary)[2];
  if ($temporary && ($mode & 01000 || !($mode & 022)) && claim_folder($root) && claim_folder($own)) {
    allow("write", $ENV{TMPDIR} = $own_folder = $own);
  } else {
    syswrite STDERR, "typed-cgi: $script has no temporary folder, since $root cannot be this user's alone.\n";
  }
}

sub gather_rules {
  my $file = real_path($script);
  $home = real_path(folder_of($pretend || $file));
  $temporary = real_path($ENV{TMPDIR} || "/tmp");
  @script_folders = ($home, real_path(folder_of($script)));

  allow("read", $file);
  # Node looks for the nearest of these, and Node 24 stops if it cannot read it.
  my @above;
  unshift @above, substr($file, 0, pos $file) . "package.json" while $file =~ m{/}g;
  allow("read", (grep -f, @above)[0] // ());
  allow("run", folder_of($file) . $packages) if $packages;
  # The keeper of a resident copy is in Perl.
  allow_program($_) for $node, $warm ? $^X : (), map from_home($_), @run;
  make_folder($_) for grep !-d, map from_home($_), grep substr($_, -1) eq "/", @write;
  declare("read", $_, from_home($_)) for @read;
  declare("write", $_, from_home($_)) for @write;
  declare("run", $_, from_home($_)) for @run;
  allow_arguments() if @args;
  allow_own_folder($pretend || $file);

  allow("write", "/dev/null", $watcher // ());
  # Without its map, V8 copies 1.6 MB of its own code at each start. A server keeps its addresses to itself.
  allow("read", "/proc/self/cgroup", $is_cgi ? "/proc/self/maps" : ());
  # The host's own choices for OpenSSL. Node stops if it cannot read the first.
  allow("read", grep -f, @ENV{"OPENSSL_CONF", "NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"});
  # Not the rest of /proc, whose self/environ has the server's secrets, nor the rest of /etc.
  allow("read", qw(
    /lib /lib64 /usr/lib /usr/lib64 /usr/local/lib /etc/ld.so.cache /usr/share/nodejs /usr/share/icu
    /etc/localtime /etc/timezone /usr/share/zoneinfo /etc/ssl/openssl.cnf /etc/pki/tls/openssl.cnf /etc/crypto-policies
    /dev/urandom /dev/random /dev/zero /proc/cpuinfo /proc/meminfo /proc/stat /sys/devices/system/cpu
  ));
  allow("read", qw(
    /etc/hosts /etc/resolv.conf /etc/nsswitch.conf /etc/host.conf /etc/gai.conf /etc/services
    /etc/ssl/certs /etc/ssl/cert.pem /etc/pki/tls/certs /etc/pki/ca-trust /etc/ca-certificates
    /usr/share/ca-certificates /usr/local/share/ca-certificates
  )) if @ports || @listen > 1;
  allow("read", qw(/usr/share /usr/local/share /etc/locale.alias /etc/fonts /proc/uptime /proc/loadavg /run/utmp)) if @run;
}
