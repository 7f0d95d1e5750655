-- A majority decoder in VHDL-93, with ports of many types, in a library of its own.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package vote_types is
  type llr_array is array (0 to 1) of signed(3 downto 0);
  type request is record
    valid : std_logic;
    llrs  : llr_array;
  end record;
  type mood is (calm, cross);
end package;

library ieee, votes;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use votes.vote_types.all;

entity Vote is
  generic (FLIP : std_logic_vector(0 to 0) := "1"; IS_SOFT : boolean := false);
  port (
    Clock   : in     bit;
    frameIn : in     request;
    third   : in     integer range -7 to 7;
    done    : buffer boolean;
    state   : out    mood;
    bitsOut : out    std_logic_vector(1 to 3)
  );
end entity;

architecture rtl of vote is
  signal default : integer := 0;  -- a reserved word in VHDL-2008
begin
  default <= to_integer(frameIn.llrs(0)) + to_integer(frameIn.llrs(1)) + third when IS_SOFT else 0;

  process (Clock)
  begin
    if Clock'event and Clock = '1' then
      done <= frameIn.valid = '1' after 1 ns;
      if default < 0 then
        bitsOut <= (others => not FLIP(0)) after 1 ns;
      else
        bitsOut <= (others => FLIP(0)) after 1 ns;
      end if;
    end if;
  end process;
end architecture;
