// A shop
package shop;

import java.util.*;

record Item(String name, int price) {
    static Map<String, List<Item>> stock = new HashMap<>();

    int discounted(Object code) {
        if (code instanceof String text && text.equals("café")) return price >> 1;
        return stock.get(name).stream().mapToInt(item -> -item.price).sum();
    }
}
