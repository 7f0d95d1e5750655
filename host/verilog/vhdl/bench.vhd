-- Runs a user's entity in lockstep with the host. Each line of the input has a character for each
-- input bit, and is answered by a line with an @ and a character for each output bit.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity reedbed_bench is
end entity;

architecture lockstep of reedbed_bench is
  signal inputs   : std_ulogic_vector({input_bits} - 1 downto 0) := (others => '0');
  signal outputs  : std_ulogic_vector({output_bits} - 1 downto 0);
  constant clocks : std_ulogic_vector(inputs'range) := "{clocks}";

  -- A port may have a narrower range than its bits.
  function within(value, low, high : integer) return integer is
  begin
    if value < low then return low; elsif value > high then return high; else return value; end if;
  end function;

  {declarations}
begin
  {conversions}

  around : block
    {packages}
  begin
    core : entity work.{entity} {generic_map}
      port map ({port_map});
  end block;

  process
    type characters is array (std_ulogic) of character;
    constant as_text        : characters := "XX01XX01X";
    variable request, reply : line;
    variable wanted         : std_ulogic_vector(inputs'range);
    variable answer         : string(1 to outputs'length);
    variable edge           : time := 0 ns;
  begin
    while not endfile(input) loop
      readline(input, request);
      for index in wanted'range loop
        if request(request'low + index) = '1' then wanted(index) := '1'; else wanted(index) := '0'; end if;
      end loop;
      -- The other inputs follow a clock's edge, as they come from registers. Each wait lets the
      -- core's own delays run out.
      if (wanted and clocks) /= (inputs and clocks) then
        while edge <= now loop edge := edge + 1 us; end loop;
        wait for edge - now;
        inputs <= (wanted and clocks) or (inputs and not clocks);
        wait for 50 ns;
      end if;
      inputs <= wanted;
      wait for 100 ns;
      for index in outputs'range loop answer(index + 1) := as_text(outputs(index)); end loop;
      write(reply, '@' & answer);
      writeline(output, reply);
    end loop;
    -- This also ends a core that has processes of its own which never wait for us.
    report "reedbed: end of input" severity failure;
  end process;
end architecture;
