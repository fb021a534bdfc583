-- A shop
local name <const> = "café"
for i = 1, 3 do
  print(name .. i, -i ^ 2, [[long]]) --[==[ note ]==]
end
