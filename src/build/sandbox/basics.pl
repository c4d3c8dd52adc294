# The first of the parts that become one line of Perl, so every comment has a line to itself. Like the relay they use no
# module. Compiling is most of their cost: they avoid \w, \s and \d, whose tables are slow to load.
# program.ts declares @read @write @run @connect %optional $node $packages $pretend $warm.

my ($script, @args) = @ARGV;
delete @ENV{"PERL_BADLANG", "TYPED_CGI_SANDBOX"};
# Under a host, the arguments are the client's text.
my $is_cgi = grep defined, @ENV{"GATEWAY_INTERFACE", "REQUEST_METHOD", "QUERY_STRING"};
# The development server gives options for Node instead.
my @node_options = $pretend ? @args : ();
@args = () if $is_cgi || $pretend;
# The socket to which tasks report under invoke.
my ($watcher) = grep -S, $ENV{TYPED_CGI_TASK_WATCHER};

# Some bytes of a plain file: from its start, or from an offset.
sub bytes_of {
  my ($path, $offset, $bytes) = @_;
  if (-f $path && open my $file, "<", $path) { sysseek $file, $offset, 0; sysread $file, $bytes, 4096 }
  return $bytes;
}

# O_PATH needs no right to read, and does not open a device or wait for a pipe.
sub handle_of {
  my $handle;
  return sysopen($handle, $_[0], 010000000) && $handle;
}

# Empty if nothing is there.
sub real_path {
  my $handle = handle_of($_[0]) or return "";
  return readlink("/proc/self/fd/" . fileno $handle) // refuse("it needs /proc, to see where its paths lead.");
}

sub folder_of { $_[0] =~ s{[^/]*\z}{}r || "." }

# Whether the second real path is the first, or below it.
sub holds { $_[0] ne "" && index("$_[1]/", $_[0] =~ s{/?\z}{/}r) == 0 }

my $usual_path = "/usr/local/bin:/usr/bin:/bin";
sub programs_named { grep { m{^/} && -f && -x _ } $_[0] =~ m{/} ? $_[0] : map "$_/$_[0]", split /:/, $_[1] }

# For names that no attacker chooses.
sub hash_of {
  my ($low, $high);
  ($low, $high) = (($low * 257 + $_) % 2147483647, ($high * 263 + $_) % 2147483629) for unpack "C*", join "\0", @_;
  return sprintf "%08x%08x", $low, $high;
}
