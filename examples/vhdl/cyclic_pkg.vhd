-- SPDX-License-Identifier: MIT OR Apache-2.0
library ieee;
use ieee.std_logic_1164.all;

package cyclic_pkg is
  -- The remainder of `word` by `polynomial`. In both, an index is a power of x.
  function remainder(word : std_logic_vector; polynomial : natural; degree : positive) return std_logic_vector;
end package;

library ieee;
use ieee.numeric_std.all;

package body cyclic_pkg is
  function remainder(word : std_logic_vector; polynomial : natural; degree : positive) return std_logic_vector is
    constant divisor : std_logic_vector(degree downto 0) := std_logic_vector(to_unsigned(polynomial, degree + 1));
    variable rest    : std_logic_vector(degree downto 0) := (others => '0');
  begin
    for power in word'high downto 0 loop
      rest := rest(degree - 1 downto 0) & word(power);
      if rest(degree) = '1' then
        rest := rest xor divisor;
      end if;
    end loop;
    return rest(degree - 1 downto 0);
  end function;
end package body;
