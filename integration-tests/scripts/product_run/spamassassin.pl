# Usage: spamassassin.pl SITE MAILS RULES...
# For each rule file, prints a line of JSON: the score of each mail in the folder MAILS, or why there are none.
use strict;
use warnings;
use JSON::PP;
use Mail::SpamAssassin;
use POSIX ();
use Time::HiRes qw(setitimer ITIMER_VIRTUAL);

my ($site, $folder, @files) = @ARGV;
my @mails = map { local (@ARGV, $/) = $_; scalar <> } sort glob "$folder/*";
# SpamAssassin prints the words of some `meta` rules, which must not be taken for answers.
open my $answers, '>&', STDOUT or die $!;
open STDOUT, '>&', STDERR or die $!;
$answers->autoflush;

sub start {
    my $assassin = Mail::SpamAssassin->new({
        rules_filename => shift, site_rules_filename => $site, userprefs_filename => '/dev/null',
        userstate_dir => $site, local_tests_only => 1, dont_copy_prefs => 1,
    });
    $assassin->init(0);
    return $assassin;
}

sub scores {
    my $assassin = start(shift);
    my @scores;
    for my $text (@mails) {
        my $mail = $assassin->parse($text);
        my $status = $assassin->check($mail);
        push @scores, 0 + $status->get_score;
        $_->finish for $status, $mail;
    }
    return \@scores;
}

# This loads the modules once. Rules are compiled into shared packages, so each file then gets a process of its own.
start("$site/warm-up");
for my $file (@files) {
    my $child = fork // die "cannot fork: $!";
    if (!$child) {
        # A `!~` rule with `tflags multiple` never ends. This limit is on processor time, so a busy machine is safe.
        setitimer(ITIMER_VIRTUAL, 1);
        print {$answers} JSON::PP->new->ascii->allow_nonref->encode(eval { scores($file) } // "$@"), "\n";
        POSIX::_exit(0);
    }
    waitpid $child, 0;
    print {$answers} qq{"it crashed or hung, with status $?"\n} if $?;
}
