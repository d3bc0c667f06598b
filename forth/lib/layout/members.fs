\ Members: how a layout says that it holds other files. `unpack.fs` lists and
\ extracts them.

require bytes/codecs.fs
private
\ What a layout says of itself beyond its fields. Most of these are expressions.
begin-structure /traits ( -- u )
  field: >member-name ( traits -- addr )
  field: >member-test ( traits -- addr )
  field: >member-size ( traits -- addr )
  field: >member-mode ( traits -- addr )
  field: >member-time ( traits -- addr )
  field: >member-link ( traits -- addr )
  field: >member-contents ( traits -- addr )
  field: >embedded-size ( traits -- addr )
  field: >has-members ( traits -- addr )
  field: >compresses ( traits -- addr )
  field: >often-compressed ( traits -- addr )
  field: >can-resize ( traits -- addr )
end-structure
\ What a field means for extraction, and for a change: see roles.fs.
begin-structure /role ( -- u )
  field: >holds-members ( role -- addr )
  field: >follows ( role -- addr )
  field: >grows-with ( role -- addr )
  field: >points-to ( role -- addr )
  field: >pads ( role -- addr )
end-structure

/traits zeroed, constant no-traits ( -- traits )
/role zeroed, constant no-role ( -- role )
: traits ( layout -- traits )  >members @ ?dup 0= if no-traits then ;
: role ( field -- role )  >role @ ?dup 0= if no-role then ;
\ What a cell leads to, which is made when it is first needed.
: made-once ( addr1 size -- addr2 )
  over @ if drop @ else zeroed, dup rot ! then ;
: own-traits ( -- traits )  the-layout >members /traits made-once ;
: own-role ( -- role )  the-field >role /role made-once ;
\ Only nodes run these, so the readers of a view need no context for them.
: keep-expression ( xt addr -- )  swap ?expression swap ! ;

\ Thrown as `exhausted`, so that it ends all the work, and not just a member.
: too-much ( c-addr u -- )  exhausted -rot fail ;
defer over-limit ( -- )
[: "this unpacks to more than its limit allows" too-much ;] is over-limit
: ?decoded ( ior -- )
  dup #out-of-range = if over-limit then
  dup #allocate-failed = if
    "its codec needs more memory (raise that with --memory)" fail
  then
  ?dup if dup inflation-fault fail then ;
: poured ( -- bytes )  (poured) drop ;
public

deflate-codec
constant deflate-codec ( -- codec )
  \G For `pour-through`: raw DEFLATE.
zlib-codec
constant zlib-codec ( -- codec )
  \G For `pour-through`: a zlib stream.
gzip-codec
constant gzip-codec ( -- codec )
  \G For `pour-through`: a gzip file.
xz-codec
constant xz-codec ( -- codec )
  \G For `pour-through`: an xz file.
lzma-codec
constant lzma-codec ( -- codec )
  \G For `pour-through`: LZMA with its header of 13 bytes.
zstd-codec
constant zstd-codec ( -- codec )
  \G For `pour-through`: frames of Zstandard.
bzip2-codec
constant bzip2-codec ( -- codec )
  \G For `pour-through`: a bzip2 file.
lz4-codec
constant lz4-codec ( -- codec )
  \G For `pour-through`: frames of LZ4.
: pour-through ( v codec -- )
  \G In `member-contents`, add what a codec makes of a view.
  -1 (pour) ?decoded ;
: pour ( v -- )
  \G In `member-contents`, add the bytes of a view.
  stored-codec pour-through ;
: pour-zeros ( u -- )
  \G In `member-contents`, add so many zeros.
  (pour-zeros) ?decoded ;
: pour-exactly ( v codec u -- )
  \G As `pour-through`, for a stream that must give `u` bytes.
  poured {: size before :}  size (pour)  poured before - {: ior given :}
  ior #out-of-range = given size = and  ior 0= given size <> and  or if
    invalid "the compressed data has another size than it should" fail
  then
  ior ?decoded ;

declaring set-current

: holds-members ( -- )
  \G The record or list before has members, or records that hold some.
  own-role >holds-members on  own-traits >has-members on ;
: member-name ( xt -- )
  \G A record of this layout is a member, with the name that an expression
  \G gives. The names of members around it come first in its path.
  own-traits >member-name keep-expression ;
: member-if ( xt -- )
  \G The record is only a member if an expression is true.
  own-traits >member-test keep-expression ;
: member-size ( xt -- )
  \G An expression gives the bytes of the member. Without one, they are counted.
  own-traits >member-size keep-expression ;
: member-mode ( xt -- )
  \G An expression gives the member's type and permissions, as Unix has them.
  own-traits >member-mode keep-expression ;
: member-time ( xt -- )
  \G An expression gives the member's time in seconds since 1970, or -1.
  own-traits >member-time keep-expression ;
: member-link ( xt -- )
  \G An expression gives the target of a symbolic link, or the earlier member
  \G that a file is a hard link to, or else an empty string.
  own-traits >member-link keep-expression ;
: member-contents ( xt -- )
  \G An expression gives a view of the member's bytes. It may `pour` some or
  \G all of them first, and then gives the rest.
  own-traits >member-contents keep-expression ;
: is-compression ( -- )
  \G The whole file is its one member, compressed, and `--in` goes through it.
  own-traits dup >compresses on >has-members on ;
: often-compressed ( -- )
  \G Compression around such a file is a part of it, as in `.tar.gz`.
  own-traits >often-compressed on ;
: embedded-size ( xt -- )
  \G An expression gives the size of such a file if other data may follow it, or
  \G 0. A format that is read from its end needs that.
  own-traits >embedded-size keep-expression ;
